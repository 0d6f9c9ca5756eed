# Time is exact over its whole range.
python3 -B "$ROOT/tests/command/shifted_time.py"
