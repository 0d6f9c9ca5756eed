"""Finds the service time at which a model gives the waits that were seen at three rates."""
from typing import Sequence

from scipy.optimize import least_squares

import tookima

RATES = [0.2, 0.4, 0.6]  # customers a second
SEEN = [0.25, 0.667, 1.5]  # their mean waits, here those of an M/M/1 queue that serves in 1 s

DESK = tookima.Program(text="""
    INCLUDE("line.tk") PARAM(rate = 0.5) PARAM(service = 1) TIME_INTERVAL(0, 10000)
    DEF_CHANNEL(QUEUE, capacity = 100000) DEF_CHANNEL(SERVED)
    DEF_ESM(DOOR, source(QUEUE, rate = rate))
    DEF_ESM(DESK, station(QUEUE, SERVED, work = exponential(service)))
    DEF_ESM(HOME, sink(SERVED))
""")


def misses(guess: Sequence[float]) -> list[float]:
    # Every study has the same random numbers, so the misses change smoothly with the guess.
    runs = tookima.study(DESK, {"service": guess[0]}, sweep={"rate": RATES}, replications=4)
    return [runs.figure("QUEUE", "mean_wait", rate=rate).mean / seen - 1
            for rate, seen in zip(RATES, SEEN)]


fit = least_squares(misses, [0.7], bounds=(0.1, 1.5), diff_step=1e-3, xtol=1e-3)
print(f"service time: {fit.x[0]:.2f} s")
