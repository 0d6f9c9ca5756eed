"""The page, used in headless Chromium as an animator would."""

import signal
import time
import unittest
from pathlib import Path

from viewer import PATIENCE, ROOT, YARD, Browser, ViewerTest, spot

SHIFT = 8
GAME = """FPS(10) RESOLUTION(32, 24) BOX(1) DEF_EVENT(SERVE) ON_KEY("space", SERVE) VAR(score = 0)
ACTOR(hand, POINTER(press = SERVE)) DEF_ESM(M, "on") BEGIN_ESM(M) ACTION(M, "on", SERVE, score += 1, "on") END_ESM"""
# The saw is done at 1 and at 2, and then waits for the drill until 9.
LINE = """INCLUDE("line.tk") TIME_INTERVAL(0, 8) FPS(5) RESOLUTION(640, 360) DEF_CHANNEL(RAW) DEF_CHANNEL(CUT) DEF_CHANNEL(OUT)
DEF_ESM(SAW, station(RAW, CUT, work = 1, at = (0, 0, 0)))
DEF_ESM(DRILL, station(CUT, OUT, work = 8, at = (3, 0, 0))) DEF_ESM(END, sink(OUT, at = (6, 0, 0)))
DEF_ESM(FEED, "on") BEGIN_ESM(FEED) ACTION(FEED, "on", TRUE, RAW = spawn(crate), "on") END_ESM
CAMERA(ortho = 6, position = (0, 2, 10), look_at = (0, 2, 0))"""


class Page(ViewerTest):
    @classmethod
    def setUpClass(cls):
        cls.page = Browser(1100, 800)
        cls.addClassCleanup(cls.page.close)

    def tearDown(self):
        self.page.open("about:blank")
        errors, self.page.errors = self.page.errors, []
        self.assertEqual(errors, [])

    def open(self, script, *arguments):
        viewer = self.view(script, *arguments)
        self.page.open(viewer.address)
        self.wait_for_time(0)
        self.wait_for_input()
        return viewer

    def wait_for_input(self):
        """Chromium drops the pointer's events until it has shown the new page."""
        self.page.evaluate("addEventListener('pointermove', () => (window.hasPointer = true))")
        deadline = time.monotonic() + PATIENCE
        while not self.page.evaluate("window.hasPointer") and time.monotonic() < deadline:
            self.page.mouse("Moved", "#frame", button="none")

    def wait_for_time(self, seconds):
        self.page.wait_for(f"document.querySelector('#time').value == '{seconds:.3f}'")

    def time(self):
        return float(self.page.evaluate("document.querySelector('#time').value"))

    def play_for(self, seconds):
        self.page.wait_for(f"document.querySelector('#time').value >= {self.time() + seconds}")

    def wait_for_color(self, x, y, test):
        at = spot(x, y)
        self.page.wait_for(f"""(() => {{
            const picture = document.querySelector('#picture'), pen = new OffscreenCanvas(1, 1).getContext('2d');
            pen.drawImage(picture, -Math.floor({at['x']} * picture.width), -Math.floor({at['y']} * picture.height));
            const [r, g, b] = pen.getImageData(0, 0, 1, 1).data;
            return {test};
        }})()""")

    def test_a_diagram_lights_a_state_and_its_parents(self):
        self.open((ROOT / "examples/cell_modes.tk").read_text())
        lit = "[...document.querySelectorAll('.diagram .lit title')].map((t) => t.textContent)"
        self.page.wait_for(f"{lit}.join() == 'running,automatic,fetching'")

    def test_plays_steps_and_scrubs(self):
        page = self.page
        self.open(YARD)
        self.wait_for_color(-2, 0.5, "r > 2 * b")
        page.key("ArrowRight")
        self.wait_for_time(0.05)
        page.key("ArrowRight", modifiers=SHIFT)
        self.wait_for_time(1.05)
        page.click("#scrub", 0.75)
        self.wait_for_time(3)
        page.key("]")
        self.wait_for_time(3.9)
        page.wait_for_text("#recent", "EAR deaf → listening")
        page.key("Home")
        self.wait_for_time(0)
        page.enter("#time", "3.5")
        page.wait_for_text("#frame", "frame 70")
        page.key(" ")
        self.wait_for_time(4)
        page.wait_for("document.querySelector('#play').ariaPressed == 'false'")

    def test_raises_events_and_lights_states(self):
        page = self.page
        self.open(YARD, "-D", "delay=100")
        page.wait_for_text(".waits", "Waits for the event OPEN")
        self.assertEqual(page.evaluate("document.querySelector('.lit text').textContent"), "shut")
        page.click("#events [name=OPEN]")
        page.wait_for("document.querySelector('.lit text').textContent == 'open'")
        page.wait_for_text("#channels", "1/2 ring")
        self.assertEqual(page.text("#machines dl").split(), ["openings", "1"])
        page.wait_for_text("#take-size", "1 input")
        page.click("#forget")
        page.click("#forget")
        page.wait_for("document.querySelector('.lit text').textContent == 'shut'")

    def test_has_a_control_for_each_kind_of_parameter(self):
        page = self.page
        self.open(YARD + "PARAM(shown = FALSE) BOX(1, position = (3, 3, 0), color = tint, visible = shown)")
        page.enter("#parameter-tint", "blue")
        self.wait_for_color(-2, 0.5, "b > 2 * r")
        page.click("#parameter-shown")
        self.wait_for_color(3, 3, "b > 2 * r")
        page.click("#parameter-tint + button")
        self.wait_for_color(3, 3, "r > 2 * b")
        page.click("#parameters [type=range]", 0.99)
        page.wait_for("fetch('events').then(reply => reply.text()).then(text => text.includes('@param delay 1.5'))")

    def test_loops_and_plays_on_through_an_edit_and_an_orbit(self):
        page = self.page
        self.open(YARD)
        page.enter("#time", "3.8")
        self.wait_for_time(3.8)
        page.key("l")
        page.key(" ")
        page.wait_for("document.querySelector('#time').value < 3")
        Path("a.tk").write_text(YARD.replace("= tint", '= "blue"'))
        self.wait_for_color(-2, 0.5, "b > 2 * r")
        page.mouse("Pressed", "#picture", **spot(0, 3), button="right")
        page.mouse("Moved", "#picture", **spot(-6.75, 3), button="right")
        page.mouse("Released", "#picture", **spot(-6.75, 3), button="right")
        self.wait_for_color(2, 0.5, "b > 2 * r")
        self.assertEqual(page.evaluate("document.querySelector('#play').ariaPressed"), "true")

    def test_inspects_and_moves_the_camera(self):
        page = self.page
        viewer = self.open(YARD)
        page.click("#picture", **spot(-2, 4.4))
        page.wait_for_text("#actor-name", "hand")
        page.enter("#time", "1.5")
        page.wait_for_text("#attributes", "(-0.5, 4.4, 0)")
        for modifiers, to, crate in (SHIFT, 1, 1), (0, -6.75, 2):  # a pan, and half a turn
            page.mouse("Pressed", "#picture", **spot(0, 3), modifiers=modifiers)
            page.mouse("Moved", "#picture", **spot(to + 2 * bool(modifiers), 3), modifiers=modifiers)
            self.wait_for_color(crate, 0.5, "r > 2 * b")
            page.mouse("Released", "#picture", **spot(0, 3))
            page.key("c")
            self.wait_for_color(-2, 0.5, "r > 2 * b")
        page.mouse("Wheel", "#picture", deltaX=0, deltaY=500, button="none")
        self.wait_for_color(-1, 1.25, "r > 2 * b")
        self.assertEqual(viewer.get("timeline", **{"from": 0, "to": 4})["cue_count"], 0)

    def test_two_fingers_zoom_and_pan(self):
        page = self.page
        viewer = self.open(YARD)
        box = page.evaluate("document.querySelector('#picture').getBoundingClientRect().toJSON()")

        def touch(kind, *columns):
            spots = [spot(x, 2) for x in columns]
            page.call("Input.dispatchTouchEvent", type=f"touch{kind}", touchPoints=[
                {"id": finger, "x": box["x"] + at["x"] * box["width"], "y": box["y"] + at["y"] * box["height"]}
                for finger, at in enumerate(spots)])

        touch("Start", -2, 2)
        for half in 1.75, 1.5, 1.25, 1:
            touch("Move", -half, half)
        self.wait_for_color(-1, 1.25, "r > 2 * b")  # half the span shows all at half the size
        for shift in 0.5, 1, 1.5, 2:
            touch("Move", shift - 1, shift + 1)
        self.wait_for_color(1, 1.25, "r > 2 * b")
        touch("End")
        self.assertEqual(viewer.get("timeline", **{"from": 0, "to": 4})["cue_count"], 0)
        self.assertTrue(page.evaluate("document.querySelector('#actor-panel').hidden"))

    def test_previews_keep_their_colours_with_either_decoder(self):
        self.open('BACKGROUND("#c83214") GROUP() RESOLUTION(33, 21) TIME_INTERVAL(0, 1000)')
        self.page.key(" ")
        for change in "", "delete window.ImageDecoder":
            self.page.evaluate(change)
            self.play_for(0.2)
            self.wait_for_color(0, 2, "Math.hypot(r - 200, g - 50, b - 20) < 4")

    def test_a_recorded_drag_renders_to_the_same_trace(self):
        page = self.page
        viewer = self.open(YARD.replace("(0, 4)", "(0, 60)"), "--record", "a.events", "--trace", "live.jsonl")
        page.enter("#parameter-delay", "0.25")
        viewer.state_when(lambda state: state["run"]["parameters"][1]["given"])
        page.mouse("Pressed", "#picture", **spot(-2, 0.5))
        page.mouse("Moved", "#picture", **spot(1, 3))
        self.wait_for_color(1, 3, "r > 2 * b")
        page.key("o")
        page.mouse("Moved", "#picture", **spot(2, 3.5))
        page.mouse("Released", "#picture", **spot(2, 3.5))
        page.wait_for_text("#printed", "landed")
        page.key("End")
        self.wait_for_time(60)
        printed = viewer.quit()
        again = self.tookima("a.tk", "--events", "a.events", "--trace", "again.jsonl", "--frames", "0:1")
        trace = Path("live.jsonl").read_text()
        self.assertEqual(Path("again.jsonl").read_text(), trace)
        self.assertEqual(again.stdout, printed)
        for state in "open", "high", "low":
            self.assertIn(f'"to":"{state}"', trace)

    def test_reloads_in_place_and_recovers_from_an_error(self):
        page = self.page
        Path("look.tk").write_text('CONST(paint = "red")')
        self.open(YARD.replace("color = tint", "color = paint") + 'INCLUDE("look.tk")')
        page.click("#scrub", 0.5)
        self.wait_for_time(2)
        Path("look.tk").write_text('CONST(paint = "blue")')
        self.wait_for_color(-2, 0.5, "b > 2 * r")
        Path("look.tk").write_text('\nCONST(paint = bleu + "<img src=x onerror=alert(1)>")')
        page.wait_for_text("#messages", "look.tk:2")
        self.assertIn("<img src=x", page.text("#messages"))
        self.assertEqual(page.evaluate("document.querySelectorAll('#messages img').length"), 0)
        self.wait_for_color(-2, 0.5, "b > 2 * r")
        Path("look.tk").write_text('CONST(paint = "red") AT_START { wait(1); print([1][time]); }')
        page.wait_for_text("#messages", "at time 1")
        self.wait_for_time(0.95)
        Path("look.tk").write_text('CONST(paint = "lime")')
        self.wait_for_color(-2, 0.5, "g > 2 * r")
        page.wait_for("document.querySelector('#messages').hidden")
        self.wait_for_time(2)

    def test_the_example_game_takes_keys_and_the_pointer(self):
        page = self.page
        viewer = self.open((ROOT / "examples/breakout.tk").read_text(), "--size", "160x90")
        page.key(" ")
        self.play_for(0.1)
        page.mouse("Moved", "#picture", 0.6, 0.8, button="none")
        self.play_for(0.2)
        page.key("ArrowLeft")
        page.key(" ")
        page.wait_for("/score\\s+[1-9]/.test(document.querySelector('#variables').innerText)")
        page.key("Escape")
        cues = [line.split()[1] for line in viewer.get("events").decode().splitlines() if line[0].isdigit()]
        self.assertEqual([cue for cue in cues if cue != "@point"], ["LEFT", "HALT", "SERVE"])
        self.assertIn("@point", cues)

    def open_recorded_game(self, *arguments):
        Path("old.events").write_text("@end 22\n5 SERVE\n15 SERVE\n")
        viewer = self.open(GAME, "--events", "old.events", *arguments)
        self.page.wait_for_text("#take-title", "Watching")
        return viewer

    def wait_for_pause(self):
        self.page.wait_for("document.querySelector('#play').ariaPressed == 'false'")

    def test_watching_never_records(self):
        page = self.page
        viewer = self.open_recorded_game()
        recorded = viewer.get("events")
        for start in 1, 17:  # before the last input, and after it
            page.enter("#time", str(start))
            self.wait_for_time(start)
            page.key("k")
            self.play_for(0.1)
            page.click("#picture")
            page.key(" ")
            self.wait_for_pause()
            page.click("#events button")
        page.enter("#time", "21.4")
        self.wait_for_time(21.4)
        page.key("k")
        page.wait_for_text("#toast", "ends here")
        self.wait_for_time(21.9)
        self.assertEqual(viewer.get("events"), recorded)
        self.assertIn(b"@end 22\n", recorded)

    def test_dropping_inputs_is_deliberate_and_can_be_undone(self):
        page = self.page
        viewer = self.open_recorded_game()
        recorded = viewer.get("events")
        page.enter("#time", "8")
        self.wait_for_time(8)
        page.key("r")
        page.wait_for_text("#take-size", "1 input")
        page.click("#forget")
        self.assertEqual(viewer.get("events").decode().splitlines()[2:], ["@end 8.1", "5 SERVE"])
        page.click("#forget")
        page.wait_for_text("#take-size", "0 inputs")
        for key, size in ("#undo", "1 input"), ("#redo", "0 inputs"), ("#undo", "1 input"), ("#undo", "2 inputs"):
            page.click(key)
            page.wait_for_text("#take-size", size)
        self.assertEqual(viewer.get("events"), recorded)

    def test_the_end_of_a_recording_is_the_last_frame_seen(self):
        page = self.page
        viewer = self.open_recorded_game("--record", "new.events")
        page.wait_for("document.querySelector('#scrub').max >= 218")
        page.key("End")
        self.wait_for_time(21.9)
        page.click("#events button")
        self.wait_for_time(22)
        page.key("k")
        self.play_for(0.3)
        # The page is kept busy, so that the viewer gets ahead of it.
        page.evaluate("for (const end = Date.now() + 400; Date.now() < end; ); document.querySelector('#play').click()")
        viewer.state_when(lambda _: f"@end {self.time() + 0.1:g}\n" in Path("new.events").read_text())
        recorded = viewer.get("events")
        page.key("Home")
        self.wait_for_time(0)
        Path("a.tk").write_text(GAME + " VAR(edited = 1)")
        page.wait_for_text("#variables", "edited")
        viewer.quit()
        self.assertEqual(Path("new.events").read_bytes(), recorded)

    def test_an_interrupt_keeps_what_was_not_saved(self):
        Path("unsaved.events").write_text("older")
        viewer = self.open(GAME)
        self.page.click("#events button")
        self.wait_for_time(0.1)
        viewer.process.send_signal(signal.SIGINT)
        viewer.process.wait(PATIENCE)
        self.assertIn("unsaved-2.events", viewer.said())
        self.assertIn("0.1 SERVE", Path("unsaved-2.events").read_text())
        self.assertEqual(Path("unsaved.events").read_text(), "older")

    def test_steps_through_a_counterexample(self):
        page = self.page
        script = """VAR(inside = 0) INVARIANT(inside < 2) DEF_ESM(P[2], "out") BEGIN_ESM(P)
            ACTION(P, "out", inside == 0, NO_TASK, "ready") ACTION(P, "ready", TRUE, inside += 1, "in")
            ACTION(P, "in", AFTER(1), inside -= 1, "out") END_ESM RESOLUTION(160, 90)"""
        Path("a.tk").write_text(script)
        self.tookima("verify", "a.tk", status=1)
        self.open(script, "--replay", "a.replay")
        page.wait_for_text("#finding", "invariant")
        for step, inside in enumerate([0, 0, 0, 1, 2]):
            page.wait_for_text("#action", f"step {step}")
            page.wait_for(f"document.querySelector('#story li:nth-child({step + 1})').matches('.now')")
            self.assertEqual(page.text("#variables dd"), str(inside))
            page.key("]")
        page.click("#story li:nth-child(4) button")
        page.wait_for_text("#variables dd", "1")

    def test_a_station_is_shown_as_its_user_wrote_it(self):
        page = self.page
        viewer = self.open(LINE)
        page.enter("#time", "5")
        self.wait_for_time(5)
        page.click("#picture", 0.5, 0.78)
        page.wait_for_text("#actor-origin", "station, a.tk:2")
        self.assertEqual(page.text("#actor-name"), "SAW")
        self.assertEqual(page.text("#declaration"), LINE.splitlines()[1])
        self.assertRegex(page.text("#attributes"), r"(?s)state\s+blocked.*working\s+40.0%.*working\s+60.0%.*utilisation\s+40.0%")
        self.assertEqual(page.text("#machines .state"), "blocked")
        self.assertEqual(viewer.get("timeline", **{"from": 0, "to": 8})["blocked"][0], [2, 5])
        page.wait_for("""(lanes => lanes.getContext('2d').getImageData(0.55 * lanes.width, 2, 1, 1).data[0] > 200)
            (document.querySelector('#lane-states'))""")
        self.assertNotRegex(page.evaluate("document.querySelector('#machines').textContent"), "GIVEN|has_options|_[A-Z]")
        lamp = viewer.get("actor", name="SAW._view[0].lamp")["box"]
        page.key("Escape")
        page.click("#picture", lamp[0] - 0.005, lamp[1] - 0.035)  # on its label
        page.wait_for_text("#actor-name", "SAW")

    def test_the_keyboard_is_enough(self):
        page = self.page
        viewer = self.open(YARD.replace('"o"', '"space"').replace("(0, 4)", "(0, 400)"))
        for name in "floor", "crate":
            while page.text("#actor-name") != name:
                before = page.text("#actor-name")
                page.key("n")
                page.wait_for(f"document.querySelector('#actor-name').innerText != '{before}'")
        for key in "----" + 18 * "d":
            page.key(key)
        self.wait_for_color(1, 1.25, "r > 2 * b")  # from behind, at half the size
        page.evaluate("document.querySelector('#time').focus()")
        page.call("Input.insertText", text="7")
        page.key("Escape")
        self.assertEqual((page.evaluate("document.activeElement.id"), self.time()), ("", 0))
        page.evaluate("document.querySelector('#speed').focus()")
        page.key("ArrowDown")
        self.assertEqual(page.evaluate("[document.activeElement.id, document.activeElement.value]"), ["speed", "2"])
        page.evaluate("document.querySelector('#play').focus()")
        page.key("Enter")
        self.play_for(0.1)
        page.key(" ")
        viewer.state_when(lambda _: b"OPEN" in viewer.get("events"))
        self.assertEqual(page.evaluate("document.querySelector('#play').ariaPressed"), "true")

    def test_edits_keep_the_selection_and_the_parameters(self):
        page = self.page
        script = YARD + "PARAM(count = 1)"
        self.open(script)
        self.assertEqual(page.evaluate("document.querySelector('[type=range][aria-label=count]').step"), "1")
        page.click("#picture", **spot(-2, 0.5))
        page.wait_for_text("#actor-name", "crate")
        Path("a.tk").write_text('INCLUDE("more.tk")\n' + script)
        page.wait_for_text("#messages", "there is no file")
        page.enter("#parameter-tint", "blue")
        page.wait_for("import('./api.js').then((api) => api.posted()).then(() => true)")
        Path("more.tk").write_text("ACTOR(extra, SPHERE(0.1))")
        self.wait_for_color(-2, 0.5, "b > 2 * r")
        page.wait_for_text("#actor-origin", "a.tk:7")
        self.assertEqual(page.text("#actor-name"), "crate")
        self.assertTrue(page.evaluate("document.querySelector('#messages').hidden"))

    def test_a_counterexample_fails_at_its_last_step_and_ends_there(self):
        page = self.page
        script = """VAR(n = 0) INVARIANT(n < 3) DEF_ESM(P, "on") BEGIN_ESM(P)
            ACTION(P, "on", n < 5, n += 1, "on") END_ESM RESOLUTION(32, 18)"""
        Path("a.tk").write_text(script)
        self.tookima("verify", "a.tk", status=1)
        self.open(script, "--replay", "a.replay")
        for step in range(3):
            page.wait_for_text("#action", f"step {step}")
            self.assertTrue(page.evaluate("document.querySelector('#messages').hidden"))
            page.key("]")
        page.wait_for_text("#messages", "nvariant")
        for key in "]][":
            page.key(key)
        page.wait_for_text("#action", "step 2")

    def test_a_compiler_keeps_its_lines(self):
        Path("a.c").write_text("int broken(void) { return }\n")
        self.page.open(self.view(YARD, "a.c").address)
        self.page.wait_for_text("#messages pre", "a.c:1")
        self.assertIn("\n", self.page.text("#messages pre"))

    def test_fits_a_narrow_screen(self):
        self.page.resize(360, 740)
        self.addCleanup(self.page.resize, 1100, 800)
        self.open(YARD)
        self.page.key("d")
        self.page.wait_for_text("#reset-camera", "Reset")
        self.assertLessEqual(self.page.evaluate("document.documentElement.scrollWidth"), 360)
        self.assertGreater(self.page.evaluate("document.querySelector('#picture').clientWidth"), 340)
        Path("a.tk").write_text(YARD.replace("= tint", "= tnit"))
        self.page.wait_for_text("#messages", "did you mean 'tint'")
        self.assertLessEqual(self.page.evaluate("document.querySelector('#messages').offsetWidth"), 360)


unittest.main()
