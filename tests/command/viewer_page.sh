# The viewer, driven through its page.
python3 -B "$ROOT/tests/viewer/page.py"
