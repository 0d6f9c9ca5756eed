"""Times the viewer on the biped at 960 by 540, through its page. tests/bench/run.py calls it."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from viewer import ROOT, Browser, Viewer

# The player sends "moment" when a picture is on the canvas.
PRELUDE = """import("./main.js").then(({ player }) => {
    window.player = player;
    window.shown = () => new Promise((done) => player.addEventListener("moment", () => done(Date.now()), { once: true }));
})"""
SCRUB = """(async () => {
    const scrub = document.querySelector("#scrub"), began = Date.now(), done = shown();
    scrub.value = %d;
    scrub.dispatchEvent(new Event("input"));
    return await done - began;
})()"""
PLAY = """new Promise((done) => {
    const times = [];
    player.addEventListener("moment", () => {
        times.push(performance.now());
        if (player.moment.frame == player.run.last_frame) done(1000 * (times.length - 1) / (times.at(-1) - times[0]));
    });
    player.position = { frame: 0 };
    player.setPlaying(true);
})"""


def tell(what, milliseconds):
    print(f"viewer: {what}\t{statistics.median(milliseconds):.0f} ms; at worst {max(milliseconds):.0f} ms")


def save(page, path):
    page.evaluate("void (window.saved = shown())")
    began = time.time()
    path.write_text(path.read_text() + "\n")
    return page.evaluate("saved") - 1000 * began


with tempfile.TemporaryDirectory() as folder, Browser(1400, 900) as page:
    examples = Path(shutil.copytree(ROOT / "examples", Path(folder, "examples")))
    viewer = Viewer(examples / "biped.tk", "--no-browser", "--size", "960x540")
    try:
        page.open(viewer.address)
        page.evaluate(PRELUDE)
        page.wait_for("player.moment")
        frames = [step * 67 % 180 for step in range(1, 21)]
        tell("a scrub to a new frame", [page.evaluate(SCRUB % frame) for frame in frames])
        tell("a scrub to a cached frame", [page.evaluate(SCRUB % frame) for frame in frames])
        tell("from saving to the new picture", [save(page, examples / "biped/figure.tk") for _ in range(10)])
        print(f"viewer: play, with nothing cached\t{page.evaluate(PLAY):.1f} frames a second")
    finally:
        viewer.close()
