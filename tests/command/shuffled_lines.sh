# Ties on a line do not depend on the order of declarations.
python3 -B "$ROOT/tests/command/shuffled_lines.py"
