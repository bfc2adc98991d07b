"""The manual's generated tables. `make docs` rewrites them, and tests/test_docs.py fails on a stale one.

A page marks a region with `<!-- table:flags.shared -->` and `<!-- end -->`, each on a line of its own. The
mark names a module of this package and a function in it, which returns rows of cells, the header first.
"""

import importlib
import re

REGION = re.compile(
    r"^(?P<mark><!-- table:(?P<module>\w+)\.(?P<name>\w+) -->\n)(?:\|.*\n)*<!-- end -->$", re.M
)
ANY_MARK = re.compile(r"^<!--\s*table\b", re.M)


def markdown(rows):
    header, *body = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows]
    return "\n".join([header, "|---" * len(rows[0]) + "|", *body, ""])


def refreshed(text):
    """The text of a page, with each region as the code has it now."""

    def region(found):
        module = importlib.import_module(f"{__name__}.{found['module']}")
        rows = list(getattr(module, found["name"])())
        return f"{found['mark']}{markdown(rows)}<!-- end -->"

    fresh, regions = REGION.subn(region, text)
    if regions != len(ANY_MARK.findall(text)):
        raise ValueError("a table's mark is misspelt, lacks its end, or has more than a table under it")
    return fresh
