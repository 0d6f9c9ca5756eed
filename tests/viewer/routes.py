"""The routes, as another program would use them."""

import json
import os
import signal
import time
import unittest
from pathlib import Path

from viewer import YARD, Viewer, ViewerTest, spot


def vec(text):
    return [float(part) for part in text.strip("()").split(",")]


def sightings(reply):
    """The previews and moments of a reply of `play`."""
    while size := reply.readline():
        preview = reply.read(int(size))
        yield preview, json.loads(reply.read(int(reply.readline())))


class Routes(ViewerTest):
    def test_refuses_strangers(self):
        viewer = self.view(YARD)
        own, port = viewer.parts.path, viewer.parts.port
        self.assertEqual(viewer.parts.hostname, "127.0.0.1")
        self.assertEqual(viewer.send("GET", own, {"Origin": f"http://127.0.0.1:{port}"})[0], 200)
        for method, target, headers in [
            ("GET", "/", {}), ("GET", "/state", {}), ("POST", "/quit", {}), ("GET", f"/{'0' * 32}/state", {}),
            ("GET", own, {"Host": f"elsewhere.invalid:{port}"}),
            ("POST", own + "quit", {"Origin": "http://elsewhere.invalid"}), ("POST", own + "quit", {"Origin": "null"}),
        ]:
            self.assertEqual(viewer.send(method, target, headers)[0], 403, target)
        for name in "a.tk", "../a.tk", "%2e%2e/a.tk", os.path.abspath("a.tk"):
            self.assertEqual(viewer.send("GET", own + name)[0], 404, name)
        viewer.get("quit", status=405)
        self.assertNotEqual(self.view(YARD).parts.path, own)

    def test_refuses_what_does_not_fit(self):
        viewer = self.view(YARD)
        for route, query in ("moment", {"time": "nan"}), ("moment", {"frame": -1}), ("pick", {"x": 0}):
            viewer.get(route, status=400, **query)
        viewer.get("actor", status=404, actor=999)
        self.assertIn(b"did you mean 'OPEN'", viewer.post("raise", status=404, event="OPEM"))
        self.assertIn(b"a number", viewer.post("param", status=400, name="delay", value="soon"))
        viewer.post("gesture", status=409, kind="drop")
        floor = viewer.get("pick", **spot(0, -0.5))
        self.assertFalse(floor["movable"])
        viewer.post("gesture", status=409, kind="grab", actor=floor["actor"], **spot(0, -0.5))
        self.assertEqual(viewer.get("moment", frame=10**15)["time"], 4)
        viewer.post("raise", status=409, event="OPEN")
        self.assertEqual(viewer.get("state")["messages"], [])
        self.assertIn("cannot listen", self.tookima("view", "a.tk", "--port", str(viewer.parts.port), status=1).stderr)
        self.tookima("view", "missing.tk", status=1)
        self.tookima("view", "a.tk", "-D", "dealy=1", status=2)
        self.tookima("view", "a.tk", "--record", "a.tk", status=2)

    def test_pictures_are_those_of_the_film_in_any_order(self):
        viewer = self.view(YARD, "--cache", "1")
        self.tookima("a.tk", "-o", "film")
        for frame in 60, 3, 79, 60, 0:
            self.assertEqual(viewer.get("picture", frame=frame), Path(f"film/frame_{frame:04}.png").read_bytes())
        self.assertEqual(viewer.get("picture", width=80)[16:24], bytes([0, 0, 0, 80, 0, 0, 0, 60]))
        first = viewer.get("preview", frame=10)
        self.assertNotEqual(viewer.get("preview", frame=50), first)
        viewer.post("camera", yaw=30)
        self.assertNotEqual(viewer.get("preview", frame=10), first)
        viewer.post("camera", reset=1)
        self.assertEqual(viewer.get("preview", frame=10), first)

    def test_frames_are_those_of_the_shots(self):
        viewer = self.view("FPS(2) RESOLUTION(48, 32) BOX(size = (2, 1, 1), position = (time / 2, 0, 0))\n"
                           "CAMERA(position = (6 * sin(film_time), 2, 6 * cos(film_time)), look_at = (0, 0, 0))\n"
                           "SHOT(0, 4, speed = 4) SHOT(at = 4, seconds = 1) SHOT(1, 2.5, fade = 1)")
        self.tookima("a.tk", "-o", "film")
        run = viewer.get("state")["run"]
        self.assertEqual((run["last_frame"], run["endless"], run["is_cut"]), (6, False, True))
        for frame in 5, 2, 3, 0, 6, 4:
            self.assertEqual(viewer.get("picture", frame=frame), Path(f"film/frame_{frame:04}.png").read_bytes())
        self.assertNotEqual(viewer.get("preview", frame=2), viewer.get("preview", frame=3))
        self.assertEqual([viewer.get("moment", frame=frame)["time"] for frame in range(7)], [0, 2, 4, 4, 1, 1.5, 2])
        self.assertEqual([moment["frame"] for _, moment in sightings(viewer.start("play", frame=3, speed=4))], [3, 4, 5, 6])
        self.assertEqual(viewer.get("moment", time=1.6)["frame"], 5)
        stretch = self.view(Path("a.tk").read_text(), "--from", "2", "--speed", "2")
        self.assertEqual(stretch.get("moment", frame=3)["time"], 5)

    def test_plays_on_the_beat_until_something_else_moves_the_playhead(self):
        viewer = self.view(YARD)
        began = time.monotonic()
        played = list(sightings(viewer.start("play", frame=10, count=6)))
        frames = [moment["frame"] for _, moment in played]
        self.assertGreaterEqual(time.monotonic() - began, (frames[-1] - 10) / 20 - 0.01)
        self.assertEqual((len(frames), frames[0], frames), (6, 10, sorted(set(frames))))
        self.assertEqual(played[-1], (viewer.get("preview", frame=frames[-1]), viewer.get("moment")))
        fast = [moment["frame"] for _, moment in sightings(viewer.start("play", frame=0, speed=30))]
        self.assertEqual(fast[-1], 80)
        self.assertLessEqual(len(fast), 9)  # 4 s at 30 times the speed, and 60 a second
        for route in "moment", "play":
            slow = sightings(viewer.start("play", frame=0, speed=0.001))
            next(slow)
            viewer.get(route, frame=80)
            self.assertEqual(list(slow), [])
        viewer.get("play", status=400, speed=0)
        next(sightings(unfinished := viewer.start("play", frame=0, speed=0.001)))
        viewer.quit()
        unfinished.close()

    def test_play_stops_short_of_a_failure(self):
        viewer = self.view(YARD + "AT_START { wait(0.22); print([1][9]); }")
        self.assertEqual([moment["frame"] for _, moment in sightings(viewer.start("play", frame=2))][-1], 4)

    def test_the_state_waits_for_a_change(self):
        viewer = self.view(YARD)
        known = viewer.get("state")["revision"]
        began = time.monotonic()
        self.assertEqual(viewer.get("state", known=known, wait=0.1), {"revision": known})
        self.assertGreaterEqual(time.monotonic() - began, 0.09)
        waiting = viewer.start("state", known=known, wait=10)
        viewer.post("param", name="delay", value=2)
        self.assertEqual(json.load(waiting)["run"]["parameters"][1]["value"], "2")

    def test_steps_through_the_actions_of_one_instant(self):
        viewer = self.view("""DEF_ESM(M, "a") BEGIN_ESM(M) VAR(n = 0)
            ACTION(M, "a", AT(0.123), NO_TASK, "b") ACTION(M, "b", n < 50, n += 1, "b") END_ESM TIME_INTERVAL(0, 1)""")
        for action in 1, 2, 51, 20, 1:
            moment = viewer.get("moment", action=action)
            self.assertEqual((moment["time"], moment["machines"][0]["variables"]), (0.123, {"n": str(action - 1)}))
        viewer.get("moment", status=404, action=52)
        self.assertEqual(viewer.get("timeline", **{"from": 0, "to": 1})["lanes"], [[0, 0, 0.123, 1]])

    def test_a_throw_keeps_the_speed_of_the_hand_and_replays_exactly(self):
        for fps in "20", "25", "333":
            viewer = self.view(YARD, "--record", "a.events", "--trace", "live.jsonl", "--fps", fps, "--seed", "7")
            crate = viewer.get("pick", **spot(-2, 0.5))["actor"]
            viewer.post("gesture", kind="grab", actor=crate, **spot(-2, 0.5))
            for frame in range(1, int(fps) + 1):
                viewer.get("moment", frame=frame)
                viewer.post("gesture", kind="drag", **spot(-2 + 3 * frame / int(fps), 3))
            viewer.post("gesture", kind="drop")
            viewer.get("moment", time=1.2)
            velocity = vec(viewer.get("actor", actor=crate)["attributes"]["velocity"])
            self.assertAlmostEqual(velocity[0], 3, delta=0.7)
            viewer.get("moment", time=4)
            printed = viewer.quit()
            again = self.tookima("a.tk", "--events", "a.events", "--trace", "again.jsonl", "--no-frames")
            self.assertEqual((again.stdout, again.stderr.count("warning")), (printed, 0))
            self.assertEqual(Path("again.jsonl").read_text(), Path("live.jsonl").read_text())

    def test_obstacles_and_joints_hold_a_dragged_body_back(self):
        Path("a.tk").write_text("""TIME_INTERVAL(0, 3) PLANE(9, 9, body = FIXED())
            PROTOTYPE(die, BOX(1), body = RIGID()) VAR(actor second)
            AT_START { spawn(die, position = (3, 0.5, 3)); second = spawn(die, position = (0, 0.5, 0)); }
            ACTOR(lid, BOX((2, 0.1, 1)), position = (1, 3, -3), body = RIGID(), joint = HINGE(pivot = (-1, 0, 0)))
            AT_END { print(second.position.x, second.position.y, lid.position.x, lid.position.y); }""")
        Path("a.events").write_text("0 @grab die:2 0 0.5 0\n0.1 @drag -2 -1 0")
        x, y, _, _ = map(float, self.tookima("a.tk", "--no-frames", "--events", "a.events").stdout.split())
        self.assertAlmostEqual(y, 0.5, delta=0.02)
        self.assertLess(x, -1)
        Path("a.events").write_text("0 @grab lid 1 3 -3\n0.1 @drag 3 6 -3")
        _, _, x, y = map(float, self.tookima("a.tk", "--no-frames", "--events", "a.events").stdout.split())
        self.assertAlmostEqual(x, 0.5**0.5, delta=0.05)
        self.assertAlmostEqual(y, 3 + 0.5**0.5, delta=0.05)

    def test_acting_in_the_past_replaces_what_came_after(self):
        viewer = self.view(YARD)
        for seconds in 1, 2, 3:
            viewer.get("moment", time=seconds)
            viewer.post("raise", event="OPEN")
        viewer.get("moment", time=1.7)
        viewer.post("gesture", kind="point", x=0, y=0)
        self.assertEqual(viewer.get("moment", time=2.1)["machines"][0]["state"], 1)
        viewer.get("moment", time=1.7)
        viewer.post("raise", event="OPEN")
        self.assertEqual(viewer.get("events").decode().splitlines()[2:], ["1.05 OPEN", "1.75 OPEN"])
        self.assertEqual(viewer.get("moment", time=2.3)["machines"][0]["state"], 0)
        Path("a.events").write_bytes(viewer.get("events") + b"@param delay 9\n")
        reopened = self.view(YARD, "--events", "a.events")
        self.assertEqual(reopened.get("moment", time=3)["machines"][0]["state"], 1)

    def test_blocked_spells_follow_a_run_that_changes(self):
        viewer = self.view("""TIME_INTERVAL(0, 9) FPS(1) DEF_EVENT(GO) DEF_CHANNEL(C) DEF_ESM(A, "on") DEF_ESM(B, "shut")
            BEGIN_ESM(A) ACTION(A, "on", AFTER(2), C = 1, "on") END_ESM BEGIN_ESM(B) VAR(got = 0)
            ACTION(B, "shut", GO, NO_TASK, "open") ACTION(B, "open", RECEIVE(C, got), NO_TASK, "shut") END_ESM""")
        for seconds, spells in (None, [2, 9]), (3, [2, 4, 6, 9]), (0, [4, 9]):
            if seconds is not None:
                viewer.get("moment", time=seconds)
                viewer.post("raise", event="GO")
            viewer.get("moment", time=9)
            self.assertEqual(viewer.get("timeline", **{"from": 0, "to": 9})["blocked"], [spells, []])

    def test_a_pause_with_no_play_keeps_the_end(self):
        Path("a.events").write_text("@end 22\n1 GO\n")
        viewer = self.view("DEF_EVENT(GO) FPS(10)", "--events", "a.events")
        viewer.post("pause", frame=3)
        viewer.post("raise", status=409, event="GO", keep=1)
        viewer.post("undo", status=409)
        self.assertEqual(viewer.get("events").decode().splitlines()[2:], ["@end 22", "1 GO"])

    def test_an_open_ended_run_is_recorded_to_where_it_was_watched(self):
        viewer = self.view("""DEF_EVENT(TAP) ACTOR(finger, POINTER(press = TAP), position = (0, 0, 1)) FPS(2)
            CAMERA(ortho = 6, position = (0, 2, 10)) RESOLUTION(8, 6) DEF_ESM(M, "on") BEGIN_ESM(M)
            ACTION(M, "on", TAP, print(time, finger.position, finger.pressed), "on") END_ESM""", "--record", "a.events")
        viewer.get("moment", time=25)
        viewer.post("gesture", kind="press", **spot(3, 1))
        viewer.get("moment", time=30)
        viewer.process.send_signal(signal.SIGTERM)
        self.assertEqual(viewer.process.stdout.read(), "25.5 (3, 1, 1) TRUE\n")
        self.assertEqual(self.tookima("a.tk", "--events", "a.events").stdout, "25.5 (3, 1, 1) TRUE\n")
        self.assertEqual(len(list(Path("a_frames").glob("*.png"))), 61)

    def test_a_long_seek_leaves_the_viewer_free(self):
        viewer = self.view("""DEF_ESM(M, "on") BEGIN_ESM(M) ACTION(M, "on", AFTER(0.001), NO_TASK, "on") END_ESM""")
        viewer.get("moment", status=202, time=1e9)
        viewer.get("moment", status=202, time=1e9)
        viewer.get("picture", status=409, time=1, quick=1)
        self.assertEqual(viewer.get("moment", time=600)["actions"], 600000)
        self.assertEqual(viewer.get("moment", time=1)["actions"], 1000)

    def test_starts_on_a_broken_script_and_reloads_c(self):
        body = '#include <tookima.h>\nTK_FUNCTION(f) { tk_return(call, tk_number_value(%s)); }'
        Path("f.c").write_text(body % 1)
        viewer = self.view("VAR(x = )", "f.c")
        self.assertEqual(viewer.get("state")["messages"][0]["line"], 1)
        viewer.get("picture", status=409)
        Path("a.tk").write_text("FUNCTION(number f()) VAR(x = 0) AT_START { x = f(); }")
        viewer.state_when(lambda state: state["run"])
        self.assertEqual(viewer.get("moment")["variables"], {"x": "1"})
        Path("f.c").write_text(body % "oops")
        viewer.state_when(lambda state: state["messages"])
        Path("f.c").write_text(body % 22)
        viewer.state_when(lambda state: not state["messages"])
        self.assertEqual(viewer.get("moment")["variables"], {"x": "22"})

    def test_reloads_a_mesh_and_a_texture(self):
        mesh = "v -1 -1 0\nv 1 -1 0\nv 0 %d 0\nf 1 2 3\n"
        Path("a.obj").write_text(mesh % 1)
        Path("paint.tk").write_text('PARAM(tint = "red") BACKGROUND(tint) SAMPLES(1) RESOLUTION(2, 2)')
        self.tookima("paint.tk", "-o", "paint.png")
        viewer = self.view('MESH("a.obj") BOX(texture = "paint.png") CAMERA(position = (0, 0, 5)) RESOLUTION(64, 64)')
        for edit in lambda: Path("a.obj").write_text(mesh % 2), lambda: self.tookima("paint.tk", "-Dtint=blue", "-o", "paint.png"):
            before, known = viewer.get("preview"), viewer.get("state")["revision"]
            edit()
            viewer.state_when(lambda state: state["revision"] > known)
            self.assertNotEqual(viewer.get("preview"), before)

    def test_an_idle_visit_keeps_a_recording_and_opens_the_browser(self):
        Path("a.tk").write_text(YARD)
        Path("a.events").write_text("1 OPEN\n")
        Path("browser").write_text('#!/bin/sh\necho "$1" >part && mv part opened\n')
        Path("browser").chmod(0o755)
        viewer = Viewer("a.tk", "--record", "a.events", env={**os.environ, "BROWSER": "./browser"})
        self.addCleanup(viewer.close)
        viewer.state_when(lambda _: Path("opened").exists())
        viewer.get("picture", time=2)
        viewer.quit()
        self.assertEqual(Path("opened").read_text().strip(), viewer.address)
        self.assertEqual(Path("a.events").read_text(), "1 OPEN\n")

    def test_event_files_say_what_is_wrong_with_a_gesture(self):
        Path("a.tk").write_text(YARD)
        for line, status, message in [
            ("1 @grap crate 0 0 0", 1, "did you mean '@grab'"), ("1 @grab crate 0 0", 1, "expected x, y and z"),
            ("1 @drag 1e99 0 0", 1, "expected x, y and z"), ("1 @grab crate:0 0 0 0", 1, "expected an actor"),
            ("1 @drop now", 1, "complete before this"), ("@end -1", 1, "expected a time"),
            ("@seed x", 1, "a whole number"), ("@fps 3", 1, "@param, @seed, @end"),
            ("1 @grab floor 0 0 0", 0, "a.events:1:3: warning: @grab finds no moving body 'floor'"),
            ("1 @press crate", 0, "finds no POINTER"),
        ]:
            Path("a.events").write_text(line)
            self.assertIn(message, self.tookima("a.tk", "--no-frames", "--events", "a.events", status=status).stderr)


unittest.main()
