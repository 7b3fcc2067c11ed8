"""Opens a survey's report in Chromium, finds a place on its map and prints it: report_judge.py PAGE PLACE PDF"""

import json
import sys

from browser import opened
from playwright.sync_api import Page


def labels(page: Page) -> list[str]:
    """Those of the first map's graticule that can be seen."""
    return [label.inner_text() for label in page.locator(".frame").first.locator(".label:visible").all()]


def main() -> None:
    path, place, pdf = sys.argv[1:]
    faults: list[str] = []
    with opened(path, faults) as page:
        page.pdf(path=pdf, format="A4")
        whole = labels(page)

        page.click(f"button[data-mark={place}]")
        view = page.locator(".view").first.bounding_box()
        sheet = page.locator(".sheet").first.bounding_box()
        mark = page.locator(".found").bounding_box()
        assert view and sheet and mark
        shown = {
            "verdict": page.inner_text("h2"),
            "labels": whole,
            "labels_enlarged": labels(page),
            "zoom": sheet["width"] / view["width"],
            "mark_across": (mark["x"] + mark["width"] / 2 - view["x"]) / view["width"],
            "faults": faults,
        }
        print(json.dumps(shown))


if __name__ == "__main__":
    main()
