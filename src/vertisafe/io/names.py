"""Finding the id that a piece of text refers to."""

import re
import unicodedata
from collections.abc import Iterable

from vertisafe.model.network import Network, fold_id
from vertisafe.model.phrases import listing
from vertisafe.model.problems import nearest

_COMPARISONS = 100_000
_MARKS = re.compile(r"(?<![0-9])[\W_]+|[\W_]+(?![0-9])")
"""But not one between two digits, which tells 1-11 from 11-1."""
_LEADING_ZEROS = re.compile(r"(?<![0-9])0+(?=[0-9])")


def bare_id(key: str) -> str:
    """What two folded ids share if one is likely a slip for the other: no marks, accents or leading zeros."""
    if not key.isascii():
        key = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", key))
    return _LEADING_ZEROS.sub("", key if key.isalnum() else _MARKS.sub("", key))


class Names:
    """Ids, and what else they are called. `called` has pairs of an id and such a name."""

    def __init__(self, ids: Iterable[str], called: Iterable[tuple[str, str | None]] = ()) -> None:
        self.ids = dict.fromkeys(ids)
        self._folded: dict[str, str | None] = {}
        self._near: dict[str, str | None] = {}
        for id in self.ids:
            key = fold_id(id)
            self._folded[key] = None if key in self._folded else id
        self._bearers: dict[str, list[str]] = {}
        self._spellings = list(self.ids)
        for id, name in dict.fromkeys(called):
            if name and (key := fold_id(name)) and key not in self._folded:
                self._bearers.setdefault(key, []).append(id)
                self._spellings.append(name)
        self._folded |= {key: ids[0] for key, ids in self._bearers.items() if len(ids) == 1}

    @classmethod
    def of_vertiports(cls, network: Network) -> "Names":
        """Finds a vertiport by its id, else by its name."""
        return cls(network.index, ((port.id, port.name) for port in network.vertiports))

    def find(self, text: str) -> str | None:
        """The id itself, else the only id or name that differs just in case, spacing or accent form."""
        return text if text in self.ids else self._folded.get(fold_id(text))

    def within(self, text: str) -> set[str]:
        """The ids that a sentence names. An id counts only as it is spelled, as `AIR` is also a word."""
        words = re.findall(r"\w+(?:[-'.]\w+)*", text[:1000])
        runs = {" ".join(words[at : at + count]) for at in range(len(words)) for count in (1, 2, 3, 4)}
        runs.update(re.findall(r"\w+", text[:1000]))
        named = (run for run in runs if run in self.ids or fold_id(run) in self._bearers)
        return {id for run in named if len(run) > 1 and not run.isdigit() and (id := self.find(run))}

    def unknown(self, text: str, noun: str = "vertiport") -> str:
        """Why `find` has no id for `text`."""
        if bearers := self._bearers.get(fold_id(text)):
            ids = listing(bearers)
            return f"'{text}' is the name of more than one {noun} ({ids}); give the id"
        return f"unknown {noun} '{text}'"

    def near(self, text: str) -> str | None:
        """A suggestion for unknown text. They stop after a while, so that a wholly wrong file fails fast."""
        if fold_id(text) in self._bearers:
            return None
        if text not in self._near and len(self._near) * len(self._spellings) < _COMPARISONS:
            # One shared letter does not make 'OMA' a slip for 'A'.
            alike = (one for one in self._spellings if min(len(text), len(one)) > 1 or len(text + one) < 4)
            self._near[text] = nearest(text, alike)
        return self._near.get(text)
