"""Random charts of nested states, against a plain model of the rules in docs/nested-states.md.

Usage: random_charts.py TOOKIMA COUNT
"""
import csv
import json
import random
import subprocess
import sys

EVENTS = "ABC"
END = 40


class Chart:
    def __init__(self, seed, timers):
        draw = random.Random(seed)
        self.states = [f"s{n}" for n in range(draw.randint(4, 12))]
        self.parent = {
            s: draw.choice([None] + self.states[max(0, n - 3):n]) for n, s in enumerate(self.states)
        }
        self.history = {s: draw.choice(["none", "shallow", "deep"]) for s in self.states}
        self.initial = draw.choice(self.states)
        self.lines = []
        for _ in range(2 * len(self.states)):
            source = draw.choice([draw.choice(self.states)] * 8 + [draw.sample(self.states, 2)] * 2
                                 + ["ANY"])
            trigger = draw.choice(list(EVENTS) + [draw.randint(1, 4)] * timers)
            self.lines.append((source, trigger, draw.choice(self.states)))
        self.named = [s for s in self.states if self.parent[s] or self.children(s)]
        self.named += [self.initial] + [to for _, _, to in self.lines]
        for source, _, _ in self.lines:
            self.named += source if isinstance(source, list) else [source]
        self.states = [s for s in self.states if s in self.named]
        self.actions = [(s, trigger, to, n) for n, (source, trigger, to) in enumerate(self.lines)
                        for s in self.sources(source)]
        self.raises = [draw.choice(EVENTS + "-") for _ in range(END - 1)]

    def children(self, state):
        return [s for s in self.states if self.parent[s] == state]

    def sources(self, source):
        return self.children(None) if source == "ANY" else (
            source if isinstance(source, list) else [source])

    def path(self, state):
        return self.path(self.parent[state]) + [state] if state else []

    def descend(self, state, memory):
        while self.children(state):
            state = memory.get(state) or self.children(state)[0]
        return state

    def take(self, leaf, memory, action):
        """Gives the states left, the states entered and the new leaf, and updates the memory."""
        source, _, target, _ = action
        if source == target:
            return [], [], leaf
        kept = len([s for s in self.path(source)[:-1] if s in self.path(target)[:-1]])
        path = self.path(leaf)
        for state, child in zip(path[kept:], path[kept + 1:]):
            memory[state] = {"none": None, "shallow": child, "deep": leaf}[self.history[state]]
        new = self.descend(target, memory)
        return path[kept:][::-1], self.path(new)[kept:], new

    def applying(self, leaf):
        return [a for s in self.path(leaf)[::-1] for a in self.actions if a[0] == s]

    def script(self, tail):
        out = [f"TIME_INTERVAL(0, {END})"] + [f"DEF_EVENT({e})" for e in EVENTS]
        out += [f'DEF_ESM(M, "{self.initial}")', "BEGIN_ESM(M)"]
        for n, (source, trigger, to) in enumerate(self.lines):
            guard = trigger if isinstance(trigger, str) else f"AFTER({trigger})"
            source = source if source == "ANY" else json.dumps(source)
            out.append(f'ACTION(M, {source}, {guard}, print(time, "do {n}"), "{to}")')
        for s in self.states:
            if self.children(s):
                out.append(f'STATE("{s}", {json.dumps(self.children(s))}, '
                           f'history = "{self.history[s]}")')
            out.append(f'VAR(in_{s} = FALSE) INVARIANT(in_{s} == IN(M, "{s}")) REST("{s}")')
            out.append(f'ON_ENTRY("{s}", {{ print(time, "enter {s}"); in_{s} = TRUE; }})')
            out.append(f'ON_EXIT("{s}", print(time, "exit {s}")) ON_EXIT("{s}", in_{s} = FALSE)')
        return "\n".join(out + ["END_ESM", tail])

    def run(self):
        leaf, memory, due, trace = self.descend(self.initial, {}), {}, {}, []
        printed = [f"0 enter {s}" for s in self.path(leaf)]
        spent = dict.fromkeys(self.states, 0)

        def start_timers(actions, now):
            due.update({a: now + a[1] for a in actions if isinstance(a[1], int)})

        start_timers(self.applying(leaf), 0)
        for now, event in enumerate(self.raises + ["-"], 1):
            for state in self.path(leaf):
                spent[state] += 1
            while ready := [a for a in self.applying(leaf) if a[1] == event or due.get(a) == now]:
                action = ready[0]
                event = "-" if action[1] == event else event
                left, entered, new = self.take(leaf, memory, action)
                printed += [f"{now} exit {s}" for s in left] + [f"{now} do {action[3]}"]
                printed += [f"{now} enter {s}" for s in entered]
                start_timers([a for a in self.actions if a[0] in entered or a == action], now)
                trace.append((leaf, new))
                leaf = new
        return printed, trace, spent

    def reachable(self):
        """The leaves that some sequence of events leads to."""
        seen, todo = set(), [(self.descend(self.initial, {}), frozenset())]
        while todo:
            if (here := todo.pop()) in seen:
                continue
            seen.add(here)
            for event in EVENTS:
                for action in [a for a in self.applying(here[0]) if a[1] == event][:1]:
                    memory = dict(here[1])
                    todo.append((self.take(here[0], memory, action)[2], frozenset(memory.items())))
        return {leaf for leaf, _ in seen}


def tookima(script, *words):
    with open("chart.tk", "w") as file:
        file.write(script)
    return subprocess.run([sys.argv[1], *words, "chart.tk"], capture_output=True, text=True)


def check_run(seed):
    chart = Chart(seed, timers=2)
    cues = " ".join("wait(1);" + f" raise({e});" * (e != "-") for e in chart.raises)
    script = chart.script(f"AT_START {{ {cues} }}")
    done = tookima(script, "--no-frames", "--trace", "trace.jsonl", "--stats", "figures.csv")
    printed, trace, spent = chart.run()
    assert done.stdout.splitlines()[:len(printed)] == printed, (script, done, printed)
    with open("trace.jsonl") as file:
        steps = [(r["from"], r["to"]) for r in map(json.loads, file) if "from" in r]
    assert steps == trace, (script, steps, trace)
    with open("figures.csv") as file:
        shares = {r["measure"]: float(r["mean"]) for r in csv.DictReader(file) if r["mean"]}
    for state, seconds in spent.items():
        assert abs(shares[f"share:{state}"] - seconds / END) < 1e-6, (script, state, shares)


def check_verdicts(seed):
    chart = Chart(seed, timers=0)
    # Without the rule that inner states go first, more leaves could be reached.
    chart.lines = [line for line in chart.lines if line[0] != "ANY" and isinstance(line[0], str)]
    chart.lines = list({line[:2]: line for line in chart.lines}.values())
    chart.actions = [(*line, n) for n, line in enumerate(chart.lines)]
    chart.lines += [(s, "A && FALSE", s) for s in chart.states]
    outside = [word for event in EVENTS for word in ("--outside", event)]
    leaves = sorted(chart.reachable())
    script = chart.script("INVARIANT(%s)" % " || ".join(f'M == "{s}"' for s in leaves))
    done = tookima(script, "verify", *outside)
    assert "result: holds" in done.stdout, (script, done)
    for leaf in leaves[-2:]:
        script = chart.script(f'INVARIANT(M != "{leaf}")')
        done = tookima(script, "verify", *outside)
        assert "result: broken" in done.stdout, (script, done)


for number in range(int(sys.argv[2])):
    check_run(number)
    check_verdicts(number)
