"""Works a review page in Chromium as a person would, and says what it showed.

Usage: review_judge.py PAGE KEYS SAVED. KEYS are pressed in turn, with commas between them, and `reload` reloads the
page. The page's file goes to SAVED.
"""

import json
import sys

from browser import opened
from playwright.sync_api import Page


def picture(page: Page) -> str:
    return str(page.evaluate("document.getElementById('view').toDataURL()"))


def drawn_cards(page: Page) -> int:
    """How many side views have any of the colour that an item's own soundings are drawn in."""
    script = """canvases => canvases.filter(canvas => {
        const pixels = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
        return pixels.some((red, at) => at % 4 === 0 && red > 240 && pixels[at + 2] < 60);
    }).length"""
    return int(page.locator("#list canvas").evaluate_all(script))


def turns_when_dragged(page: Page) -> bool:
    before = picture(page)
    page.mouse.move(1000, 200)
    page.mouse.down()
    page.mouse.move(1100, 230, steps=3)
    page.mouse.up()
    return picture(page) != before


def changes_colour(page: Page) -> bool:
    before = picture(page)
    page.keyboard.press("c")
    return picture(page) != before


def main() -> None:
    path, keys, saved = sys.argv[1:]
    faults: list[str] = []
    with opened(path, faults) as page:
        shown = {
            "cards": page.locator("#list li").count(),
            "pages": page.locator("#pages option").all_inner_texts(),
            "drawn": drawn_cards(page),
            "first": page.inner_text("aside"),
            "legend": page.inner_text("#legend"),
            "images": page.locator("img").count(),
            "turns": turns_when_dragged(page),
            "recolours": changes_colour(page),
        }
        for key in keys.split(","):
            if key == "reload":
                page.reload()
            else:
                page.keyboard.press(key)
        with page.expect_download() as download:
            page.keyboard.press("s")
        download.value.save_as(saved)
        print(json.dumps({**shown, "progress": page.inner_text("#progress"), "faults": faults}))


if __name__ == "__main__":
    main()
