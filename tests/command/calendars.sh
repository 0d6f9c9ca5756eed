# Calendars against a plain count of their hours.
python3 -B "$ROOT/tests/command/calendars.py"
