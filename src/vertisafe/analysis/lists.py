"""Lists of names within an answer's sentences."""

from collections.abc import Collection

from vertisafe.model.phrases import listing


def totalled(items: Collection[str], most: int = 8, last: str = "and") -> str:
    """A `listing` for a sentence that does not count the items: `a, b and 3 more (5 in all)`."""
    return listing(items, most, last) + (f" ({len(items):,} in all)" if len(items) > most else "")
