# The Python package, as `make install` and as pip install it, under Debian's Python and pandas.
# Python cannot load a library that needs a sanitizer's runtime, so that build tests the rest only.
[ -z "${SANITIZE:-}" ] || exit 0
build=$(realpath --relative-to "$ROOT" "$(dirname "$TOOKIMA")")
make -s -C "$ROOT" -f scripts/build.mk "BUILD=$build" install "PREFIX=$PWD/prefix" \
    "PYTHONDIR=$PWD/installed" >"$OUT"
cp "$ROOT/examples/buffer_sizing.tk" .
export PYTHONPATH=$PWD/installed MPLBACKEND=agg ROOT
/usr/bin/python3 -B "$ROOT/tests/command/python_package.py" >"$OUT"
[[ $(/usr/bin/python3 -B "$ROOT/examples/python/fit_service_time.py") =~ (0\.9[7-9]|1\.0[0-3]) ]]

cp -r "$ROOT/python" source
/usr/bin/python3 -m pip install -q --no-index --no-build-isolation --target by_pip ./source 2>"$ERR"
same "$(PYTHONPATH=by_pip TOOKIMA_LIBRARY=$PWD/prefix/lib/libtookima.so /usr/bin/python3 -B -c \
    'import tookima; print("tookima", tookima.version())')" "$("$TOOKIMA" --version)"
