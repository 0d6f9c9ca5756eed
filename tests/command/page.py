"""Looks at the pages that page.sh has made."""

import base64
import subprocess
from pathlib import Path

from browser import Browser

MIDDLE_OF_FILM = """(() => {
    const pen = new OffscreenCanvas(1, 1).getContext("2d");
    pen.drawImage(film, 32, 18, 1, 1, 0, 0, 1, 1);
    const [red, , blue] = pen.getImageData(0, 0, 1, 1).data;
    return film.seeking ? "" : red > 200 ? "red" : blue > 200 ? "blue" : "";
})()"""


def visit(browser, name):
    browser.open(Path(name).resolve().as_uri())


def scrub(browser, time):
    browser.evaluate(f"scrubber.value = {time}; scrubber.dispatchEvent(new Event('input'))")


def check_film(browser):
    visit(browser, "film.html")
    browser.wait_for(f"{MIDDLE_OF_FILM} == 'blue'")
    browser.click("#states", x=0.6)
    browser.wait_for(f"{MIDDLE_OF_FILM} == 'red'")
    assert abs(float(browser.text("#clock").split()[0]) - 2.4) < 0.02
    assert "<b>busy</b>" in browser.text("#machine-names")
    assert browser.text("#queue-names").split() == ["BELT", "1"]
    assert browser.text("#messages").startswith("2.00 s: FEED → WORK, </script><img")
    assert "75.0%" in browser.text("#use")
    assert "±" in browser.text("#figures")

    # The frame just before the first job is blue, and the one at it is red.
    for time, color in (0.99, "blue"), (1, "red"), (0, "blue"):
        scrub(browser, time)
        browser.wait_for(f"{MIDDLE_OF_FILM} == '{color}'")
    browser.click("#play")
    browser.wait_for("scrubber.value > 1.2 && Math.abs(scrubber.value - film.currentTime) < 0.2")

    assert browser.evaluate("!window.ran && !document.querySelector('img, #use b, #figures b')")
    assert browser.evaluate("performance.getEntriesByType('resource').filter(e => !e.name.startsWith('blob:')).length") == 0
    browser.resize(360, 700)
    browser.wait_for("document.documentElement.scrollWidth <= innerWidth")
    browser.resize(1280, 800)


def check_part_of_a_film(browser):
    visit(browser, "late.html")
    browser.wait_for(f"{MIDDLE_OF_FILM} == 'red'")
    assert browser.text("#film-note") == "The film covers 1 s to 2 s."


def check_long_sweep(browser):
    visit(browser, "long.html")
    assert not browser.evaluate("film.checkVisibility()")
    assert "Every change is kept up to" in browser.text("#run-note")
    assert browser.evaluate("sweep.querySelector('table').rows.length") == 3
    assert "100.0%" in browser.text("#use")
    browser.evaluate("design.selectedIndex = 1; design.dispatchEvent(new Event('change'))")
    assert "50.0%" in browser.text("#use")
    # Both machines are drawn up to the end of the run.
    assert browser.evaluate("[25, 48].every(y => states.getContext('2d').getImageData(states.width - 9, y, 1, 1).data[3] > 200)")
    browser.click("#play")
    browser.wait_for("scrubber.value > 100")
    browser.click("#play")
    scrub(browser, 190000)
    assert "100% <b>busy</b>" in browser.text("#machine-names")
    assert "mean 3" in browser.text("#queue-names")


def check_shots(browser):
    visit(browser, "cut.html")
    browser.wait_for(f"{MIDDLE_OF_FILM} == 'red' && scrubber.value == 2")
    scrub(browser, 3)  # in the second frame, since each stands for 0.8 s
    browser.wait_for("Math.abs(film.currentTime - 0.3) < 0.01")
    browser.click("#play")
    browser.wait_for(f"film.ended && play.textContent == 'Play' && {MIDDLE_OF_FILM} == 'blue'")
    assert abs(float(browser.text("#clock").split()[0]) - 0.5) < 0.02


def check_lock_up(browser):
    visit(browser, "loop.html")
    assert browser.text("#lock-up").startswith("parts = 2 locked up.")
    assert browser.text("#sweep table").count("locked up") == 1
    scrub(browser, 20)
    assert browser.text("#sender-names").split() == ["OUT", "1", "BACK", "1"]
    assert browser.evaluate("senders.getContext('2d').getImageData(senders.width - 9, 50, 1, 1).data[3] > 100")
    browser.evaluate("design.selectedIndex = 1; design.dispatchEvent(new Event('change'))")
    assert not browser.evaluate("byId('lock-up').checkVisibility()")


def pick(browser, menu, index):
    browser.evaluate(f"byId('{menu}').selectedIndex = {index}; byId('{menu}').dispatchEvent(new Event('change'))")


def check_study(browser):
    visit(browser, "curve.html")
    assert browser.text("#verdict").startswith("work = 900 has the highest profit")
    assert "from 1 d to 30 d" in browser.text("#scope") and "Seed 7, feeds = 2" in browser.text("#scope")
    assert "parts an hour" in browser.text("#headlines") and "in 10 of 10" in browser.text("#headlines")
    assert "cost 29" in browser.text("#sweep") and "+600" in browser.text("#sweep")
    pick(browser, "base", 2)
    assert "-600" in browser.text("#sweep")
    for part, count in ("#sweep-chart .interval", 3), ("#flow-chart rect", 40), (".warmup", 1):
        assert browser.evaluate(f"document.querySelectorAll('{part}').length") == count, part

    visit(browser, "map.html")
    assert browser.evaluate("document.querySelectorAll('.cell').length") == 4
    pick(browser, "design", 3)
    assert "to 20 d" in browser.text("#scope")
    # Without a cached page, Back loads it again and restores what its menus showed.
    browser.evaluate("addEventListener('unload', () => {})")
    visit(browser, "late.html")
    history = browser.call("Page.getNavigationHistory")
    browser.call("Page.navigateToHistoryEntry", entryId=history["entries"][history["currentIndex"] - 1]["id"])
    browser.wait_for("document.title == 'shop.tk' && document.readyState == 'complete'")
    assert browser.evaluate("new Promise(done => setTimeout(() => done("
                            "byId('scope').innerText.includes('to 20 d') == design.selectedIndex > 1), 200))")


def print_page(browser, name):
    visit(browser, name)
    Path("page.pdf").write_bytes(base64.b64decode(browser.call("Page.printToPDF", paperWidth=8.27, paperHeight=11.69)["data"]))
    return " ".join(subprocess.check_output(["pdftotext", "page.pdf", "-"], text=True).split())


def check_print(browser):
    text = print_page(browser, "curve.html")
    assert all(f"cost {at} " in text[:text.index("Utilisation")] for at in range(30))
    text = print_page(browser, "large.html")
    bars = text[text.index("Utilisation"):text.index("Timeline")]
    assert bars.index("PRESS") < bars.index("FEED[0]") < bars.index("FEED[290]")
    assert "PRESS" in browser.text("#machine-names") and "PRESS" in browser.text("#figures")
    # The first sheet is mostly bars, so much of it has colour.
    sheet = subprocess.check_output(["pdftoppm", "-r", "20", "-l", "1", "page.pdf"]).split(b"\n", 3)[3]
    assert sum(min(sheet[at:at + 3]) < 225 for at in range(0, len(sheet), 3)) > len(sheet) / 3 * 0.2


with Browser() as chromium:
    for check in check_film, check_part_of_a_film, check_shots, check_long_sweep, check_lock_up, check_study, check_print:
        check(chromium)
    assert not chromium.errors, chromium.errors
