runs help SPHERE
shows "SPHERE(number radius"
runs help sphere merge
shows "SPHERE("
shows "usage: tookima merge"
ends 2 help exponental
says "did you mean 'exponential'?"
runs help walker station
shows "walker(actor body"
shows "station(channel input"
ends 2 help lift_off
ends 2 help _channel_view

runs help --names
mapfile -t names <"$OUT"
[ "${#names[@]}" -gt 100 ]
runs help "${names[@]}"

runs help --markdown
cmp -s "$OUT" "$ROOT/docs/builtins.md" || fail "docs/builtins.md is stale: run 'make reference'"

# Every option of every verb is in the manual page, the completions and the docs.
runs help --man
groff -man -Tascii -ww -P-cbou "$OUT" >page 2>"$ERR"
same "$(cat "$ERR")" ""
for shell in bash zsh fish; do "$TOOKIMA" completion $shell >$shell; done
for verb in "" view check verify graph merge new; do
    runs $verb --help
    for option in $(grep -oE '^  --[a-zA-Z-]+' "$OUT" | grep -v help); do
        for file in page bash zsh; do grep -qF -- "$option" $file || fail "$file lacks $option"; done
        grep -qF -- "-l ${option#--} " fish || fail "fish lacks $option"
        grep -qE -- "[\` ]$option" "$ROOT"/docs/*.md || fail "the docs lack $option"
    done
done
# The options of a run, short ones too, also have an entry of their own in the docs.
runs --help
for option in $(grep -oE '^  --?[a-zA-Z-]+' "$OUT" | grep -v help); do
    grep -qF -- "$option" page || fail "the manual page lacks $option"
    grep -qF -- "\`$option" "$ROOT"/docs/*.md || fail "the docs lack an entry for $option"
done

runs completion bash
# shellcheck disable=SC1090
source "$OUT"
tookima() { "$TOOKIMA" "$@"; }
offers() {
    COMP_WORDS=(tookima "$@") COMP_CWORD=$#
    _tookima || true
    echo "${COMPREPLY[*]}"
}
touch "chart one.tk"
same "$(offers ch)" "chart one.tk check"
same "$(offers a.tk --no-f)" "--no-frames"
same "$(offers check --js)" "--json"
same "$(offers a.tk --seed '')" ""
same "$(offers help SPHER)" "SPHERE"
rm "chart one.tk"

# Every example starts a script that compiles, with the files that it includes.
runs new mine
runs mine.tk --no-frames
echo edited >mine.tk
ends 1 new mine.tk
same "$(cat mine.tk)" edited
ends 2 new other.tk --from bipd
says "did you mean 'biped.tk'?"
runs new --list
for example in $(cut -d ' ' -f 1 "$OUT"); do
    mkdir "$example"
    runs new "$example/mine.tk" --from "$example"
    runs check "$example/mine.tk"
done
