"""The built site, and what a test needs to open its files in Chromium."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[2]
SITE = Path(os.environ.get("SUPERPOP_SITE", ROOT / "_build/html")).resolve()
PAGES = sorted(SITE.glob("book/**/*.html"))
WIDTHS = {"desktop": 1400, "phone": 360}
