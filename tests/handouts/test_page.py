"""The page, in Chromium."""

import io
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image as Pillow
from playwright.sync_api import sync_playwright

import viewer
from viewer.cli import main
from viewer.formats import write_image
from viewer.handouts import page as page_module

MARKUP = "<img src=x onerror=alert(1)>$x&amp;.exr"
SCRIPT = "</script><!--<b>name"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])


@pytest.fixture
def opened(browser):
    """Whatever the page would fetch, log or alert fails the test."""
    page, events = browser.new_page(viewport={"width": 900, "height": 620}, offline=True), []
    for kind in ("pageerror", "console", "dialog"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda asked: asked.url.endswith("/p.html") or events.append(asked.url))

    def open_page(*words, status=0):
        assert main(["compare", *words, "--report", "p.html"]) == status
        page.goto(Path("p.html").absolute().as_uri())
        return page

    yield open_page
    page.close()
    assert events == []


def seen(page):
    """The middle of each of the picture's pixels, as the screen shows it."""
    page.evaluate("Promise.all([...document.images].filter(i => i.src).map(i => i.decode()))")
    box = page.locator("#over img").bounding_box()
    pixels = np.array(Pillow.open(io.BytesIO(page.screenshot(clip=box))).convert("RGB"))
    times = round(box["width"] / 96)
    return pixels[times // 2 :: times, times // 2 :: times][12:52].astype(int)


def test_one_can_switch_wipe_zoom_sort_and_see_the_errors(opened):
    page = opened("dark.exr", "spot.exr", "ref.exr")
    reference = viewer.tonemap("ref.exr")[12:52]
    page.keyboard.press("x")
    assert np.array_equal(seen(page), reference)
    page.keyboard.press("x")
    assert (dark := seen(page)).mean() < reference.mean() - 10

    page.get_by_role("button", name="Wipe").click()
    box = page.locator("#over img").bounding_box()
    page.locator("#divider").hover()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 100)
    page.mouse.up()
    wiped = seen(page)
    assert np.array_equal(wiped[:, :21], dark[:, :21])
    assert np.array_equal(wiped[:, 27:], reference[:, 27:])

    page.get_by_role("button", name="FLIP").first.click()
    assert page.locator("tbody td:first-child").all_inner_texts() == ["spot.exr", "dark.exr"]
    page.get_by_role("cell", name="spot.exr").click()
    page.get_by_role("button", name="Absolute error").click()
    assert seen(page).sum(axis=2).argmax() == (20 - 12) * 96 + 70
    assert page.locator("#legend").is_visible()

    page.get_by_role("button", name="Worst pixel").click()
    page.locator("#stage").hover()
    page.mouse.wheel(0, -300)
    page.locator("#place", has_text="1600%").wait_for()
    page.locator("#stage").hover()
    assert page.locator("#place").inner_text() == "1600% · 70, 20"


def test_markup_stays_text_and_failures_come_first(opened, renders):
    for folder in ("new", "good"):
        Path(folder).mkdir()
        write_image(f"{folder}/1.exr", renders["ref"])
        write_image(f"{folder}/{MARKUP}", renders["dark" if folder == "new" else "ref"])
    write_image("new/<i>alone.exr", renders["ref"])
    page = opened("new", "good", "--no-scores", "--threshold", "0", "--name", SCRIPT, status=3)
    assert page.locator("tr.selected.failed td").first.inner_text() == f"new/{MARKUP}"
    assert page.locator("#left").inner_text() == SCRIPT
    assert "<i>alone.exr: it has no partner" in page.locator("#notes").inner_text()


def test_a_page_that_would_be_huge_keeps_the_pictures_that_differ_most(
    opened, monkeypatch, renders
):
    monkeypatch.setattr(page_module, "MOST_PICTURE_BYTES", 1)
    for number, name in enumerate(("noisy", "dark", "spot")):
        write_image(f"take.{number}.exr", renders[name])
    page = opened("take.#.exr", "ref.exr", "--no-scores")
    assert page.locator("#left").inner_text() == "take.1.exr"
    page.keyboard.press("ArrowDown")
    assert page.locator("#left").inner_text() == "This row has no pictures"
    assert "differ least" in page.locator("#notes").inner_text()
