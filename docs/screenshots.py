"""Writes the README's pictures of the dashboard to docs/images/. `make docs` runs it."""

import sys
import tempfile
from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import sync_playwright

import railcap
from railcap import bundled

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "tests"))

from browser_support import LAPTOP, PATIENCE_S, launch, serving, settle  # noqa: E402

LARGEST_BYTES = 400_000
_HRADEC = {"study": "hradec-pardubice", "scenario": "existing", "window": "afternoon"}
_BEROUN = {"study": "beroun-rakovnik", "scenario": "hrbek", "window": "pm_peak"}
# For each picture, the page, the choices in its URL and its height in pixels.
PICTURES = {
    "overview": ("", _HRADEC, 1450),
    "diagram": ("diagram", _BEROUN, 1140),
    "section": ("section", _BEROUN, 940),
}


def photograph(url: str, folder: Path) -> None:
    with sync_playwright() as playwright, launch(playwright) as browser:
        for name, (page, choices, height) in PICTURES.items():
            file = folder / f"{name}.png"
            with browser.new_page(viewport={**LAPTOP, "height": height}, locale="en-GB") as tab:
                tab.set_default_timeout(PATIENCE_S * 1000)
                tab.goto(f"{url}/{page}?{urlencode(choices)}")
                settle(tab)
                tab.screenshot(path=file)
            if file.stat().st_size > LARGEST_BYTES:
                sys.exit(f"{file} has more than {LARGEST_BYTES:,} bytes. Lower its height.")


def main() -> None:
    studies = sorted({choices["study"] for _, choices, _ in PICTURES.values()})
    with tempfile.TemporaryDirectory() as scratch:
        results = [
            railcap.run(bundled.folder("data_raw") / study, Path(scratch) / f"{study}.duckdb")
            for study in studies
        ]
        with serving(*results) as server:
            photograph(server.url, DOCS / "images")


if __name__ == "__main__":
    main()
