"""Works a review page in Chromium as a person would, and says what it showed.

Usage: review_judge.py PAGE KEYS SAVED. KEYS are pressed in turn, with commas between them; the page's file goes to SAVED.
"""

import json
import shutil
import sys
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

NO_JUDGE = 77


def picture(page: Page) -> str:
    return str(page.evaluate("document.getElementById('view').toDataURL()"))


def turns_when_dragged(page: Page) -> bool:
    before = picture(page)
    page.mouse.move(600, 300)
    page.mouse.down()
    page.mouse.move(700, 330, steps=3)
    page.mouse.up()
    return picture(page) != before


def changes_colour(page: Page) -> bool:
    before = picture(page)
    page.keyboard.press("c")
    return picture(page) != before


def main() -> None:
    path, keys, saved = sys.argv[1:]
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit(NO_JUDGE)

    faults: list[str] = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1400, "height": 800})
        address = Path(path).resolve().as_uri()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(f"a dialog: {dialog.message}"))
        page.on("request", lambda asked: faults.append(asked.url) if asked.url.startswith("http") else None)
        page.goto(address)

        shown = {
            "clusters": page.locator("#list li").count(),
            "first": page.inner_text("aside"),
            "legend": page.inner_text("#legend"),
            "images": page.locator("img").count(),
            "turns": turns_when_dragged(page),
            "recolours": changes_colour(page),
        }
        for key in keys.split(","):
            page.keyboard.press(key)
        with page.expect_download() as download:
            page.keyboard.press("s")
        download.value.save_as(saved)
        print(json.dumps({**shown, "progress": page.inner_text("#progress"), "faults": faults}))


if __name__ == "__main__":
    main()
