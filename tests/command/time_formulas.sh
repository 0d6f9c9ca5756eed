# Solved conditions on the time against polled ones.
python3 -B "$ROOT/tests/command/time_formulas.py"
