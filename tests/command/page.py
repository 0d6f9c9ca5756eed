"""Looks at the pages that page.sh has made."""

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
    assert browser.evaluate("sweep.querySelectorAll('tr').length") == 3
    assert "100.0%" in browser.text("#use")
    browser.evaluate("design.selectedIndex = 1; design.dispatchEvent(new Event('change'))")
    assert "50.0%" in browser.text("#use")
    # Both machines are drawn up to the end of the run.
    assert browser.evaluate("[25, 48].every(y => states.getContext('2d').getImageData(states.width - 9, y, 1, 1).data[3] > 200)")
    browser.click("#play")
    browser.wait_for("scrubber.value > 100")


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
    assert browser.text("#sweep").count("locked up") == 1
    scrub(browser, 20)
    assert browser.text("#sender-names").split() == ["OUT", "1", "BACK", "1"]
    assert browser.evaluate("senders.getContext('2d').getImageData(senders.width - 9, 50, 1, 1).data[3] > 100")
    browser.evaluate("design.selectedIndex = 1; design.dispatchEvent(new Event('change'))")
    assert not browser.evaluate("byId('lock-up').checkVisibility()")


with Browser() as chromium:
    for check in check_film, check_part_of_a_film, check_shots, check_long_sweep, check_lock_up:
        check(chromium)
    assert not chromium.errors, chromium.errors
