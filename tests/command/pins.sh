# The examples and seeded random scripts give what the release gave.
python3 -B "$ROOT/tests/pins/check.py" "$TOOKIMA"
