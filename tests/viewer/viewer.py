"""Starts `tookima view` and talks to it. $TOOKIMA is the command."""

import http.client
import json
import os
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from urllib.parse import urlencode, urlsplit

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/support"))
from browser import PATIENCE, Browser

TOOKIMA = os.environ["TOOKIMA"]

# Seen square on: the picture spans x from -4 to 4 and y from -1 to 5.
YARD = """
PARAM(tint = "red") PARAM(delay = 0.5)
TIME_INTERVAL(0, 4) FPS(20) RESOLUTION(160, 120)
CAMERA(ortho = 6, position = (0, 2, 10), look_at = (0, 2, 0))
ACTOR(floor, BOX((40, 1, 4)), position = (0, -0.5, 0), body = FIXED())
ACTOR(crate, BOX(1), position = (-2, 0.5, 0), color = tint, body = RIGID(2))
ACTOR(hand, SPHERE(0.3), position = (time - 2, 4.4, 0))
DEF_EVENT(OPEN) DEF_CHANNEL(BELL, capacity = 2) ON_KEY("o", OPEN)
DEF_ESM(DOOR, "shut") DEF_ESM(EYE, "low")
BEGIN_ESM(DOOR)
VAR(openings = 0)
ACTION(DOOR, "shut", OPEN, [openings = openings + 1, BELL = "ring"], "open")
ACTION(DOOR, "open", AFTER(delay), NO_TASK, "shut")
END_ESM
BEGIN_ESM(EYE)
ACTION(EYE, "low", crate.position.y > 2, NO_TASK, "high")
ACTION(EYE, "high", HIT(crate, floor), print("landed"), "low")
END_ESM
DEF_ESM(EAR, "deaf")
BEGIN_ESM(EAR)
ACTION(EAR, "deaf", AT(3.9), NO_TASK, "listening")
ACTION(EAR, "listening", MATCH(BELL, "ring"), NO_TASK, "deaf")
END_ESM
AT_END { print(format("%.15f %.15f", crate.position.x, crate.rotation.z)); }
"""


def spot(x, y):
    """Where a point of the yard lies in the picture."""
    return {"x": (x + 4) / 8, "y": (5 - y) / 6}


class Viewer:
    def __init__(self, *arguments, **options):
        self.errors = tempfile.TemporaryFile("w+")
        self.process = subprocess.Popen([TOOKIMA, "view", *map(str, arguments)], stdout=subprocess.PIPE,
                                        stderr=self.errors, text=True, **options)
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.said()
        self.parts = urlsplit(self.address)

    def said(self):
        self.errors.seek(0)
        return self.errors.read()

    def send(self, method, target, headers={}):
        connection = http.client.HTTPConnection(self.parts.netloc, timeout=PATIENCE)
        connection.request(method, target, headers=headers)
        reply = connection.getresponse()
        body = reply.read()
        connection.close()
        return reply.status, json.loads(body) if reply.getheader("Content-Type") == "application/json" else body

    def start(self, route, **query):
        """Gives the reply, for its body to be read as it comes."""
        connection = http.client.HTTPConnection(self.parts.netloc, timeout=PATIENCE)
        connection.request("GET", f"{self.parts.path}{route}?{urlencode(query)}", headers={"Connection": "close"})
        return connection.getresponse()

    def ask(self, method, route, status=200, **query):
        while (reply := self.send(method, f"{self.parts.path}{route}?{urlencode(query)}"))[0] == 202 != status:
            pass
        assert reply[0] == status, (route, query, reply)
        return reply[1]

    def get(self, route, **query):
        return self.ask("GET", route, **query)

    def post(self, route, **query):
        return self.ask("POST", route, **query)

    def state_when(self, holds):
        deadline = time.monotonic() + PATIENCE
        while not holds(state := self.get("state")):
            assert time.monotonic() < deadline, state
            time.sleep(0.01)
        return state

    def quit(self):
        """Gives what the script printed."""
        self.post("quit")
        printed = self.process.stdout.read()
        assert self.process.wait(PATIENCE) == 0, self.said()
        return printed

    def close(self):
        self.process.kill()
        self.process.communicate()
        self.errors.close()


class ViewerTest(unittest.TestCase):
    """Each test works in an empty folder."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        os.chdir(folder.name)

    def view(self, script, *arguments):
        Path("a.tk").write_text(script)
        viewer = Viewer("a.tk", "--no-browser", *arguments)
        self.addCleanup(viewer.close)
        return viewer

    def tookima(self, *arguments, status=0):
        done = subprocess.run([TOOKIMA, *arguments], capture_output=True, text=True, timeout=PATIENCE)
        self.assertEqual(done.returncode, status, done.stderr)
        return done
