# Nested states against a plain model: what is printed, traces, shares and verdicts. CHARTS=n tries more.
python3 -B "$ROOT/tests/command/random_charts.py" "$TOOKIMA" "${CHARTS:-25}"
