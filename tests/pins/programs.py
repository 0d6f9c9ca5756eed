"""Seeded random scripts for the pins. A seed must give the same text for ever, so add new kinds
of script beside these and leave these as they are."""


class Dice:
    """Knuth's 64-bit linear congruential generator, since Python's own may change."""

    def __init__(self, seed):
        self.state = seed * 0x9E3779B97F4A7C15 + 1

    def below(self, bound):
        self.state = (self.state * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self.state >> 33) % bound

    def any(self, *choices):
        return choices[self.below(len(choices))]


def random_delay(dice):
    return dice.any("exponential(0.7)", "uniform(0.1, 1.3)", "lognormal(0.8, 0.3)",
                    "triangular(0.1, 0.4, 2)", "weibull(1.5, 0.8)", "gamma(2, 0.3)",
                    "erlang(3, 0.9)", "0.1 + abs(normal(0.5, 0.2))", "empirical([0.2, 0.5, 1.7])")


def even_delay(dice):
    return dice.any("0.5", "1", "1", "2", "uniform_whole(1, 3)", "discrete([0.5, 1], [1, 2])")


def guard(dice, inputs):
    """Many of these draw, since each part of a guard has a random stream of its own."""
    channel = dice.any(*inputs)
    trigger = dice.any(
        f"AFTER({random_delay(dice)})", f"AFTER({even_delay(dice)})", f"RECEIVE({channel}, x)",
        f"RECEIVE({channel}, x)", f"MATCH({channel}, uniform_whole(0, 2))",
        "RECEIVE(WAY[uniform_whole(0, 1)], x)", "E[uniform_whole(0, 1)]", "E[0]", "DONE",
        "AT(uniform_whole(1, 20))")
    return trigger + dice.any("", "", "", " && bernoulli(0.7)", " && g != 1",
                              " && uniform() < 0.6 + x / 10", " && time > 2.5")


def operation(dice, outputs):
    channel = dice.any(*outputs)
    return dice.any(
        "NO_TASK", "x = (x + 1) % 3", "[x = g, g = poisson(1) % 3]", f"{channel} = x",
        f"[g = (g + 1) % 3, {channel} = uniform_whole(0, 2)]", "WAY[uniform_whole(0, 1)] = x",
        f"{{ wait({random_delay(dice)}); raise(E[{dice.below(2)}]); g = (g * 2) % 3; }}",
        '{ tally("seen", x + uniform()); level("g", g); }', "stop()",
        'print(time, NAME, x, draw_apart("noise", g, normal()))')


def machines(seed):
    """Four machines on shared and private channels, with timers, events, tasks and draws."""
    dice = Dice(seed)
    lines = ["TIME_INTERVAL(0, 30) VAR(g = 0) DEF_EVENT(E[2])",
             f"DEF_CHANNEL(WAY[2], capacity = {dice.below(3)}, shared = TRUE)",
             f"DEF_CHANNEL(ALL, capacity = {dice.below(2)}, shared = TRUE)"]
    lines += [f"DEF_CHANNEL(C{k}, capacity = {dice.below(3)})" for k in range(4)]
    for k in range(4):
        states = 1 + dice.below(3)
        lines.append(f'DEF_ESM(M{k}, "s0") BEGIN_ESM(M{k}) VAR(x = {k % 3})')
        for at in range(5):
            when = guard(dice, ["ALL", f"C{k}"])
            # A task that DONE starts could go round for ever in one instant.
            deed = "NO_TASK" if "DONE" in when else operation(dice, ["ALL", f"C{(k + 1) % 4}"])
            lines.append(f'ACTION(M{k}, "s{at % states}", {when}, {deed}, "s{dice.below(states)}")')
        lines.append(f'ACTION(M{k}, "s0", x == 2 && bernoulli(0.5), '
                     '[x = 0, WAY[uniform_whole(0, 1)] = 1], "s0")')
        lines += [f'ACTION(M{k}, "s{at}", AFTER({random_delay(dice)} + 1), x = (x + 1) % 3, '
                  f'"s{(at + 1) % states}")' for at in range(states)]
        lines.append("END_ESM")
    lines.append("AT_END { print(g, M0.x, M1.x, M2.x, M3.x, uniform()); }")
    return "\n".join(lines) + "\n"


def piece(dice, delay, ends, side):
    station = f"station({ends}, work = {delay(dice)}"
    return dice.any(
        station + ")", station + ")", station + f", scrap = 0.2, rejects = {side})",
        station + f", uptime = 5 * {delay(dice)}, repair = {delay(dice)})",
        station + f", uptime = 4 * {delay(dice)}, repair = {delay(dice)}, repairers = CREW)",
        station + ", operators = CREW)", station + f", setup = {delay(dice)}, setters = CREW)",
        station + ', open = DAYS == "on")',
        f"buffer({ends}, capacity = 3, priority = uniform_whole(0, 2))",
        f"conveyor({ends}, length = 2, speed = {dice.any(1, 0.7)})",
        f"conveyor({ends}, accumulating = FALSE)",
        f"transporter({ends}, length = 1, capacity = 2, handling = {delay(dice)} / 4)",
        f"arm({ends}, swing = {delay(dice)} / 2)", f"batch({ends}, size = 2, timeout = 3)",
        f"split({ends}, pieces = uniform_whole(1, 2))",
        "router({}, [{}, {}]{})".format(*ends.split(", "), side,
                                        dice.any("", ", chances = [3, 1]", ", shortest = TRUE")))


def line(seed, delay):
    """A source, some pieces of the line library and a sink, declared in the order of the flow."""
    dice = Dice(seed)
    count = 2 + dice.below(3)
    lines = ['INCLUDE("line.tk") TIME_INTERVAL(0, 80)',
             "DEF_CHANNEL(CREW, shared = TRUE) DEF_CHANNEL(SIDE, shared = TRUE)"]
    lines += [f"DEF_CHANNEL(C{k}, capacity = {dice.any(0, 0, 1, 3)})" for k in range(count + 1)]
    arrivals = dice.any("", f", every = {delay(dice)}", f", every = {delay(dice)}, lose = TRUE",
                        ", rate = 0.8", ", rates = [1, 0.2], period = 10",
                        ", times = [0.3, 1.7, 4.1, 4.2, 9.9]")
    lines.append(f"DEF_ESM(FEED, source(C0{arrivals}))")
    lines += [f'DEF_ESM(P{k}, {piece(dice, delay, f"C{k}, C{k + 1}", "SIDE")})'
              for k in range(count)]
    lines += [f"DEF_ESM(SHIP, sink(C{count}, then = print(time))) DEF_ESM(BIN, sink(SIDE))",
              f"DEF_ESM(HAND[{1 + dice.below(2)}], operator(CREW, speed = {dice.any(0, 9)}))",
              "DEF_ESM(DAYS, shifts([12, 4]))",
              "AT_END { print(FEED.made, FEED.lost, SHIP.count, BIN.count); }"]
    return "\n".join(lines) + "\n"


def scripts():
    """Gives each script with its name. Even lines have many ties, and random lines almost none."""
    # Seed 13 makes an instant that never ends, whose trace is too long to pin.
    for seed in [*range(13), *range(14, 120)]:
        yield f"machines_{seed}", machines(seed)
    for seed in range(60):
        yield f"random_line_{seed}", line(seed, random_delay)
    for seed in range(40):
        yield f"even_line_{seed}", line(1000 + seed, even_delay)
