"""tests/bench/line_bare.tk in SimPy. usage: line.py HORIZON"""

import random
import sys

import simpy

STATIONS = 5


def station(env, inbox, outbox, shipped):
    while True:
        part = (yield inbox.get()) if inbox else 0
        yield env.timeout(random.expovariate(1))
        if outbox:
            yield outbox.put(part)
        else:
            shipped[0] += 1


def main(horizon):
    random.seed(1)
    env = simpy.Environment()
    queues = [None] + [simpy.Store(env, 2) for _ in range(STATIONS - 1)] + [None]
    shipped = [0]
    for inbox, outbox in zip(queues, queues[1:]):
        env.process(station(env, inbox, outbox, shipped))
    env.run(horizon)
    print(shipped[0] / horizon)


main(float(sys.argv[1]))
