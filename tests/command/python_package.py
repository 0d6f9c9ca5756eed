"""The installed package, in a folder outside the checkout."""
import ctypes
import os
import re
import signal
import subprocess
import threading
import unittest
from pathlib import Path

import tookima
from tookima import native

# A part comes every 2 s and takes `work`.
LINE = """INCLUDE("line.tk") PARAM(work = 1) PARAM(end = 20) TIME_INTERVAL(0, end)
DEF_CHANNEL(A) DEF_CHANNEL(B) RECORD("made", FEED.made, every = 5)
DEF_ESM(FEED, source(A, every = 2)) DEF_ESM(MILL, station(A, B, work = work)) DEF_ESM(SHIP, sink(B))
"""


class Package(unittest.TestCase):
    def test_the_structures_have_the_layout_of_the_header(self):
        checks = [f'_Static_assert(offsetof({name}, {field.rstrip("_")}) == '
                  f'{getattr(kind, field).offset} && sizeof({name}) == {ctypes.sizeof(kind)}, "");'
                  for name, kind in vars(native).items() if hasattr(kind, "_fields_")
                  for field, _ in kind._fields_ if field != "reserved"]
        self.assertGreater(len(checks), 100)
        subprocess.run(["cc", "-fsyntax-only", "-include", "prefix/include/tookima.h", "-xc", "-"],
                       input="\n".join(checks), text=True, check=True)

    def test_a_study_gives_figures_parts_and_series(self):
        runs = tookima.study(tookima.Program(text=LINE), sweep={"work": [0.5, 1.5]},
                             replications=2, parts=True, series=True)
        self.assertEqual(runs.figure("parts", "mean_flow_time", work=1.5).values, [1.5, 1.5])
        self.assertEqual(runs.figure("parts", "mean_flow_time", work=1.5).difference, 1)
        self.assertEqual(list(runs.figures.query("measure == 'max_flow_time'").work.unique()),
                         [0.5, 1.5])
        self.assertEqual(len(runs.parts), 2 * 2 * 9)
        self.assertTrue((runs.parts.flow_time == runs.parts.work).all())
        self.assertEqual(list(runs.series.made[:5]), [0, 2, 5, 7, 10])
        with self.assertRaisesRegex(tookima.UsageError, "fits 2 designs"):
            runs.figure("parts", "throughput")

    def test_errors_have_their_place(self):
        with self.assertRaises(tookima.ScriptError) as caught:
            tookima.Program(text="\nVAR(é = oops)")
        self.assertEqual((caught.exception.line, caught.exception.column), (2, 9))
        with self.assertRaisesRegex(tookima.UsageError, "wrok"):
            tookima.study(tookima.Program(text=LINE), {"wrok": 1})
        with self.assertWarnsRegex(tookima.ScriptWarning, "careful"):
            tookima.World(tookima.Program(text='AT_END { warn("careful"); }')).finish()
        failing = tookima.Program(text="FUNCTION(number f(number x))\nAT_END { print(f(0)); }",
                                  functions={"f": lambda x: 1 / x})
        with self.assertRaises(tookima.ScriptError) as caught:
            tookima.study(failing)
        self.assertEqual(caught.exception.line, 2)
        self.assertIsInstance(caught.exception.__cause__, ZeroDivisionError)

    def test_a_world_is_steered_and_drawn(self):
        def rest(delays):
            yield from delays

        program = tookima.Program(text="""FUNCTION(rest(number[] delays)) VAR(woke = 0)
            ACTOR(wall, BOX(size = 9), unlit = TRUE) CAMERA(position = (0, 0, 6))
            AT_START { rest([1, 2]); woke = time; }""", functions={"rest": rest})
        with tookima.World(program, size=(8, 4)) as world:
            world.advance(5)
            world.set("wall", "color", "red")
            self.assertEqual((world["woke"], world.render()[2, 4].tolist()), (3, [255, 0, 0, 255]))
        with self.assertRaisesRegex(tookima.UsageError, "closed"):
            world.advance(6)

    def test_verify_gives_the_steps(self):
        program = tookima.Program(text="""PARAM(most = 2) VAR(n = 0) INVARIANT(n <= most)
            DEF_ESM(M, "a") BEGIN_ESM(M) ACTION(M, "a", TRUE, n = (n + 1) % 3, "a") END_ESM""")
        broken = tookima.verify(program, {"most": 1}, replay="a.replay")
        self.assertEqual((broken.verdict, len(broken.steps), broken.fault.line), ("broken", 3, 1))
        self.assertTrue(Path("a.replay").exists())
        self.assertTrue(tookima.verify(program, trials=0))
        race = tookima.Program(text="""DEF_ESM(M, "a") INVARIANT(M != "late") BEGIN_ESM(M)
            ACTION(M, "a", AFTER(1), NO_TASK, "early") ACTION(M, "a", AFTER(2), NO_TASK, "late")
            REST("early", "late") END_ESM""")
        self.assertEqual([tookima.verify(race, timed=timed).verdict for timed in (False, True)],
                         ["broken", "holds"])

    def test_films_and_pages_show_in_a_notebook(self):
        program = tookima.Program(text=LINE)
        film = tookima.film(program, params={"end": 2}, size=(32, 18), fps=2)
        self.assertEqual(film.data[4:8], b"ftyp")
        self.assertIn('src="data:video/mp4;base64,', film._repr_html_())
        page = tookima.page(program, {"end": 2}, size=(32, 18), fps=2, replications=2)
        self.assertIn("MILL", page.html)
        self.assertIn("srcdoc=", page._repr_html_())

    def test_another_thread_runs_and_its_ctrl_c_stops_the_run(self):
        program = tookima.Program(text=LINE.replace("RECORD", "//"))
        world = tookima.World(program, {"end": 2e9}, filming=False)
        for run in (world.finish, lambda: tookima.study(program, {"end": 2e9}, replications=4)):
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            self.assertRaises(KeyboardInterrupt, run)
        stopped_at = world.time
        world.step(2)
        self.assertEqual(world.time, stopped_at + 2)

    def test_the_manual_runs(self):
        text = Path(os.environ["ROOT"], "docs/python.md").read_text()
        blocks = re.findall(r"```python\n(.*?)```", text, re.S)
        self.assertEqual(len(blocks), 2)
        for block in blocks:
            exec(block, {})


unittest.main()
