# Installs the build under test, and uses it as a stranger would.
build=$(realpath --relative-to "$ROOT" "$(dirname "$TOOKIMA")")
# An instrumented library needs the same of whoever links it.
instruments=${SANITIZE:+-fsanitize=$SANITIZE}
[[ ${CFLAGS:-} != *--coverage* ]] || instruments+=" --coverage"
make_target() { make -s -C "$ROOT" -f scripts/build.mk "BUILD=$build" "$@" >"$OUT"; }
prefix=$PWD/prefix
make_target install "PREFIX=$prefix"

TOOKIMA=$prefix/bin/tookima
runs "$prefix/share/doc/tookima/examples/biped.tk" --size 64x36 --frames 0:1
same "$(count biped_frames)" 2

same "$(nm -D --defined-only "$prefix/lib/libtookima.so" | grep -v ' tk_\|__.*san\|gcov\|mangle_path' || true)" ""
same "$(nm -g --defined-only "$prefix/lib/libtookima.a" | grep ' [A-Z] ' | grep -v ' tk_\|gcov\|mangle_path' || true)" ""
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
example=$prefix/share/doc/tookima/examples/embedding/door.c
# shellcheck disable=SC2046,SC2086
cc -std=c11 -Wall -Wextra -Wpedantic -Werror $instruments "$example" \
    $(pkg-config --cflags --libs tookima) -o shared
# shellcheck disable=SC2046,SC2086
cc $instruments "$example" $(pkg-config --cflags --static --libs tookima |
    sed 's/-ltookima/-l:libtookima.a/') -o static
want=$(printf '2 s: opening, x = 0.5\n3 s: open, x = 1')
same "$(LD_LIBRARY_PATH=$prefix/lib ./shared)" "$want"
mv door.ppm shared.ppm
same "$(./static)" "$want"
cmp door.ppm shared.ppm
# The middle of the picture is the door, which is now green.
read -r red green _ < <(tail -c $((320 * 90 * 3 - 185 * 3)) door.ppm | od -An -tu1 -N3 || true)
[ "$green" -gt $((red + 30)) ]

# shellcheck disable=SC2046,SC2086
cc -std=c11 -Wall -Wextra -Wpedantic -Werror $instruments "${example%door.c}compare.c" \
    $(pkg-config --cflags --libs tookima) -o compare
LD_LIBRARY_PATH=$prefix/lib ./compare >compared
# With equal rates and a buffer of n, the drill works (n + 2) / (n + 3) of the time.
same "$(awk '/^room/ { n = $2 + 0; print ($3 - (n + 2) / (n + 3)) ^ 2 < 0.03 ^ 2 }' compared | xargs)" "1 1"
same "$(tail -n 1 compared)" "result: holds"

make_target uninstall "PREFIX=$prefix"
same "$(find "$prefix" ! -type d)" ""
