"""Remake the pictures of the README and the tutorial from the product's own output.

Run ``python docs/figures/remake.py`` with priorbound and Playwright installed, and a Chromium on the PATH.
"""

import contextlib
import os
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from priorbound.audit import cli
from priorbound.tables import example_path

FIGURES = Path(__file__).resolve().parent
BOOK = "--priors nrc2020_priors.csv"
COMMANDS = {  # the tutorial's commands, with their exit statuses
    f"bounds feedwater_counts.csv {BOOK} --plot ranges.png": 0,
    f"audit feedwater_claims.csv {BOOK} --tolerance 1.1 --report evidence": 1,
    f"fault-tree feedwater_tree.xml --table feedwater_claims.csv {BOOK} --claimed 7.4e-6 --report evidence": 1,
}
EXCERPTS = {  # picture: the report, and the first and last elements to show
    "audit.png": ("audit.html", "#conclusion", "table.ranking"),
    "worst-prior.png": ("audit.html", "#row-2", "#row-2"),
    "fault-tree.png": ("fault-tree.html", "#conclusion", "table.plotted"),
}
WIDTH, MARGIN, COLOURS = 960, 8, 96


def photograph(page: Page, name: str, report: Path, first: str, last: str) -> None:
    page.goto(report.resolve().as_uri())
    top, bottom = page.locator(first).bounding_box(), page.locator(last).bounding_box()
    if top is None or bottom is None:
        sys.exit(f"{report} does not show {first} and {last}")
    y = top["y"] - MARGIN
    height = bottom["y"] + bottom["height"] + MARGIN - y
    page.screenshot(path=name, full_page=True, clip={"x": 0, "y": y, "width": WIDTH, "height": height})


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("there is no chromium on the PATH")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), sync_playwright() as playwright:
        shutil.copytree(example_path("feedwater_counts").parent, folder, dirs_exist_ok=True)
        for command, status in COMMANDS.items():
            if cli.main(command.split()) != status:
                sys.exit(f"priorbound {command} did not end with the status {status}")
        is_root = os.geteuid() == 0  # Chromium's sandbox refuses to start as root
        browser = playwright.chromium.launch(executable_path=chromium, chromium_sandbox=not is_root)
        page = browser.new_page(viewport={"width": WIDTH, "height": 900}, device_scale_factor=1.25)
        for name, (report, first, last) in EXCERPTS.items():
            photograph(page, name, Path("evidence", report), first, last)
        for name in "ranges.png", *EXCERPTS:
            picture = Image.open(name).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
            picture.save(FIGURES / name, optimize=True)


if __name__ == "__main__":
    main()
