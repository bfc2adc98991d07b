"""Collecting doubts. It needs no table library, so that reading YAML starts quickly."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from vertisafe.io import InputWarning
from vertisafe.model.notices import Notices


@contextmanager
def noticing(file: str | None = None) -> Iterator[Notices]:
    """The notices of one public reader. It warns of each doubt at the end, also if an error follows."""
    notices = Notices(file)
    try:
        yield notices
    finally:
        warn_of_doubts(notices, stacklevel=5)


def warn_of_doubts(notices: Notices, stacklevel: int = 3) -> None:
    for doubt in dict.fromkeys(notices.doubts):
        warnings.warn(InputWarning(doubt), stacklevel=stacklevel)
