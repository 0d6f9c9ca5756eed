# The viewer, driven over HTTP.
python3 -B "$ROOT/tests/viewer/routes.py"
