cat >sample.tk <<'SCRIPT'
ACTOR(ball, SPHERE(radius = .5), color = "r\"d") // if
FUNCTION(hop(color tint)) { for (i in 0..3) { wait(oops); } }
SCRIPT
ends 1 check sample.tk

# VS Code's problem matcher reads our messages.
extension=$ROOT/editors/vscode
jq -e . "$extension/language-configuration.json" >/dev/null
same "$(grep oops "$ERR" | head -1 | jq -Rr --slurpfile package "$extension/package.json" \
    '[match($package[0].contributes.problemMatchers[0].pattern.regexp).captures[:4][].string] | join(" ")')" \
    "sample.tk 2 52 error"

# The TextMate grammar, by the first rule that matches at a place. jq has its regular expressions.
scope() {
    jq -r --arg line "$(sed -n "$1p" sample.tk)" --argjson at "$(($2 - 1))" \
        'first(.patterns[] | select((.match // .begin) as $rule
            | any($line | match($rule; "g"); .offset == $at)) | .name) // "none"' \
        "$extension/$(jq -r '.contributes.grammars[0].path' "$extension/package.json")"
}
places="1:1 1:13 1:29 1:34 1:42 1:50 2:10 2:14 2:29 2:42"
same "$(for place in $places; do scope "${place%:*}" "${place#*:}" | cut -d . -f 1,2; done | xargs)" \
    "keyword.other support.class constant.numeric none string.quoted comment.line entity.name storage.type keyword.control constant.numeric"

# Vim's syntax, and :make.
PATH=$(dirname "$TOOKIMA"):$PATH vim -Nes -u NONE -i NONE --cmd "set runtimepath^=$ROOT/editors/vim" \
    --cmd 'filetype plugin on' --cmd 'syntax on' sample.tk \
    -c "let places = map(split('$places'), 'split(v:val, \":\")')" \
    -c 'let groups = map(places, "synIDattr(synID(v:val[0], v:val[1], 1), \"name\")[7:]")' \
    -c 'silent make' -c 'let fault = getqflist()[-1]' \
    -c 'call writefile([join(groups, ","), join([fault.lnum, fault.col, fault.type])], "seen")' \
    -c 'qa!' >/dev/null </dev/null || true
same "$(xargs <seen)" "Declaration,Constructor,Number,,Text,Comment,Call,Type,Statement,Number 2 52 e"
