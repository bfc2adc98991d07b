"""Whether a certificate is of some files: the same bytes, and the same day when they are read."""

import json
from typing import Any

from vertisafe.analysis.question import Question
from vertisafe.certifying.certificate import notes
from vertisafe.certifying.day import told_day
from vertisafe.model.network import Network
from vertisafe.model.schedule import Schedule

_LONGEST = 200


def mismatch(document: dict[str, Any], question: Question) -> str | None:
    """The first difference between a well-formed certificate and a day as it was read, if there is any.

    Checksums alone would pass a day that was edited inside the certificate.
    """
    network, schedule = question.network, question.schedule
    of_bytes = _other_bytes(document, network, schedule)
    differences = (_difference(key, document[key], read) for key, read in told_day(network, schedule).items())
    of_day = next(filter(None, differences), None)
    return "; ".join(filter(None, [of_bytes, of_day])) or _fewer_notes(document, question)


def missing_notes(document: dict[str, Any], question: Question) -> list[str]:
    """What reading the files gives to note, and the certificate does not say in those words."""
    return [note for note in notes(question) if note not in document["notes"]]


def _fewer_notes(document: dict[str, Any], question: Question) -> str | None:
    """They are counted, as their words change with a file's name and with the release."""
    stated, read = len(set(document["notes"])), len(set(notes(question)))
    return f"notes has {stated} in the certificate, but the files give {read}" if stated < read else None


def _other_bytes(document: dict[str, Any], network: Network, schedule: Schedule) -> str | None:
    """A file may have been renamed."""
    listed = {one["sha256"]: one["name"] for one in document["inputs"]}
    read = {one.sha256: one.name for one in (*network.reading.checksums, *schedule.reading.checksums)}
    for sha256, name in read.items():
        if sha256 not in listed:
            return f"the checksum of {name} is not among those in the certificate"
    for sha256, name in listed.items():
        if sha256 not in read:
            return f"the certificate also rests on {name}, which was not given"
    return None


def _difference(where: str, stated: Any, read: Any) -> str | None:
    if stated == read:
        return None
    if isinstance(stated, dict) and isinstance(read, dict):
        for key in {**read, **stated}:
            if found := _difference(f"{where}.{key}", stated.get(key), read.get(key)):
                return found
    if isinstance(stated, list) and isinstance(read, list):
        for number, (one, other) in enumerate(zip(stated, read, strict=False)):
            if one != other:
                name = other.get("id", number) if isinstance(other, dict) else number
                return _difference(f"{where}[{name}]", one, other)
        return f"{where} has {len(stated):,} in the certificate, but {len(read):,} in the files"
    return f"{where} is {_shown(stated)} in the certificate, but {_shown(read)} in the files"


def _shown(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)[:_LONGEST]
