"""Rewrite the generated tables of the pages named, or of all."""

import sys
from pathlib import Path

from tests.doc_pages import PAGES
from tests.doc_tables import refreshed

for page in [Path(name) for name in sys.argv[1:]] or PAGES:
    text = page.read_text(encoding="utf-8")
    fresh = refreshed(text)
    if fresh != text:
        page.write_text(fresh, encoding="utf-8")
        print(f"refreshed {page.name}")
