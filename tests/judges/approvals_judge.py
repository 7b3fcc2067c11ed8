"""Gives the first removed shoal of a build's report a reason, and saves the approvals: PAGE REASON FILE."""

import json
import sys

from browser import opened

path, reason, saved = sys.argv[1:]
faults: list[str] = []
with opened(path, faults) as page:
    page.locator("input.reason").first.fill(reason)
    with page.expect_download() as download:
        page.click("#save-approvals")
    download.value.save_as(saved)
print(json.dumps(faults))
