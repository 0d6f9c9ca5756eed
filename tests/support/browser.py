"""Drives headless Chromium over its debugging pipe, with the standard library alone."""

import base64
import fcntl
import json
import os
import select
import subprocess
import tempfile
import time

PATIENCE = 60  # seconds; a machine under load must not fail a test
KEY_CODES = {" ": 32, "Enter": 13, "Escape": 27, "End": 35, "Home": 36, "ArrowLeft": 37, "ArrowRight": 39,
             "ArrowDown": 40}


class Browser:
    """One page. `errors` lists its uncaught exceptions and what it logged as errors."""

    def __init__(self, width=1280, height=800):
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        its_input, self.commands = os.pipe()
        self.replies, its_output = os.pipe()

        def place_pipes():  # Chromium reads descriptor 3 and writes 4
            for place, end in enumerate([fcntl.fcntl(end, fcntl.F_DUPFD, 5) for end in (its_input, its_output)], 3):
                os.dup2(end, place)

        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # it refuses to start otherwise
        self.process = subprocess.Popen(
            ["chromium", "--headless", *as_root, "--disable-gpu", "--remote-debugging-pipe",
             "--no-first-run", "--no-proxy-server", "--disable-background-networking",
             "--disable-component-update", "--disable-dev-shm-usage",
             "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
             f"--user-data-dir={self.profile.name}", "about:blank"],
            preexec_fn=place_pipes, close_fds=False, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(its_input)
        os.close(its_output)
        self.unread, self.sent, self.session, self.errors = b"", 0, None, []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
        self.call("Runtime.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)
        self.resize(width, height)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        os.close(self.commands)  # which ends it
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        os.close(self.replies)
        self.profile.cleanup()

    def receive(self):
        while b"\0" not in self.unread:
            more = select.select([self.replies], [], [], PATIENCE)[0] and os.read(self.replies, 1 << 20)
            if not more:
                raise RuntimeError("Chromium does not answer")
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method, **params):
        self.sent += 1
        session = {"sessionId": self.session} if self.session else {}
        os.write(self.commands, json.dumps({"id": self.sent, "method": method, "params": params, **session}).encode() + b"\0")
        while (message := self.receive()).get("id") != self.sent:
            details = message.get("params", {})
            if message.get("method") == "Runtime.exceptionThrown" or details.get("type") == "error":
                self.errors.append(json.dumps(details)[:600])
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def resize(self, width, height):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def open(self, address):
        self.call("Page.navigate", url=address)
        self.wait_for(f"location.href == {json.dumps(address)} && document.readyState == 'complete'")

    def evaluate(self, expression):
        """Awaits a promise."""
        reply = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in reply:
            raise RuntimeError(f"{expression}: {reply['result'].get('description')}")
        return reply["result"].get("value")

    def poll(self, expression):
        """None if the page is replaced meanwhile."""
        try:
            return self.evaluate(expression)
        except RuntimeError as failure:
            if "navigated" in str(failure) or "context" in str(failure).partition("'message'")[2]:
                return None
            raise

    def wait_for(self, expression):
        deadline = time.monotonic() + PATIENCE
        while not (value := self.poll(expression)):
            if time.monotonic() > deadline:
                raise AssertionError(f"never came true: {expression}; errors: {self.errors}")
            time.sleep(0.01)
        return value

    def text(self, selector):
        return self.evaluate(f"document.querySelector({json.dumps(selector)}).innerText")

    def wait_for_text(self, selector, part):
        self.wait_for(f"(e => e?.checkVisibility() && e.innerText.includes({json.dumps(part)}))"
                      f"(document.querySelector({json.dumps(selector)}))")

    def mouse(self, kind, selector, x=0.5, y=0.5, button="left", **more):
        """`kind` is Pressed, Moved, Released or Wheel; x and y are shares of the element."""
        box = self.evaluate(f"(e => (e.scrollIntoView({{block: 'nearest'}}), e.getBoundingClientRect().toJSON()))"
                            f"(document.querySelector({json.dumps(selector)}))")
        self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", x=box["x"] + x * box["width"],
                  y=box["y"] + y * box["height"], button=button, clickCount=int(kind in ("Pressed", "Released")), **more)

    def click(self, selector, x=0.5, y=0.5):
        self.mouse("Pressed", selector, x, y)
        self.mouse("Released", selector, x, y)

    def key(self, key, kinds=("keyDown", "keyUp"), **more):
        for kind in kinds:
            text = {"text": "\r"} if key == "Enter" and kind == "keyDown" else {}
            self.call("Input.dispatchKeyEvent", type=kind, key=key, code=key,
                      windowsVirtualKeyCode=KEY_CODES.get(key, 0), **text, **more)

    def enter(self, selector, text):
        """Types over the content of a field."""
        self.evaluate(f"(e => (e.focus(), e.select()))(document.querySelector({json.dumps(selector)}))")
        self.call("Input.insertText", text=text)
        self.key("Enter")

    def screenshot(self, path):
        with open(path, "wb") as file:
            file.write(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
