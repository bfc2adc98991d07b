"""The one place where a file, or standard input, becomes bytes and text.

Unicode shows itself; a code page is given, settled by known ids, or guessed aloud.
"""

import codecs
import os
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from vertisafe.io import limits
from vertisafe.model.codes import Code
from vertisafe.model.network import fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, nearest, refusal
from vertisafe.model.reading import Checksum
from vertisafe.model.spelling import Fix

ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_NOT_TEXT = {
    ZIP: "a workbook or zip archive, not text",
    _COMPOUND_FILE: "a workbook or other Office document, not text",
    b"\x1f\x8b": "compressed; unpack it first",
    b"PAR1": "a Parquet file, not text",
    b"%PDF-": "a PDF, not text",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WINDOWS = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)]
_OTHERS = ["mac_roman", "cp850", "cp852", "cp866", "iso8859_2", "iso8859_15", "koi8_r", "euc_jp"]
_WORD = re.compile(r"[^\s,;|\"'>\[\]{}]+")


@dataclass(frozen=True)
class SheetOf:
    """One sheet of a workbook, as a source of a table."""

    path: str | os.PathLike[str]
    name: str


def is_workbook(data: bytes) -> bool:
    """Whether a file starts as XLSX, XLSB and ODS do, or as XLS does."""
    return data.startswith((ZIP, _COMPOUND_FILE))


def source_name(source: object) -> str | None:
    """What messages call a source: None for data that is already in memory."""
    if isinstance(source, SheetOf):
        return f"{source_name(source.path)}, sheet {source.name}"
    if not isinstance(source, str | os.PathLike):
        return None
    file = os.fsdecode(source)
    return "standard input" if file == "-" else file


def read_bytes(path: str | os.PathLike[str], most: int = limits.MOST_BYTES) -> bytes:
    """The content of a file, or of standard input for `-`."""
    file = source_name(path)
    try:
        if os.fspath(path) != "-":
            with open(path, "rb") as stream:
                limits.check(os.fstat(stream.fileno()).st_size, most, "bytes", file)
                return _read_at_most(stream, most, file)
        if sys.stdin is None or sys.stdin.isatty():
            raise refusal(Code.UNREADABLE_FILE, "nothing is piped in", file)
        if not hasattr(sys.stdin, "buffer"):
            return sys.stdin.read().encode()
        return _read_at_most(sys.stdin.buffer, most, file)
    except InputError:
        raise
    except FileNotFoundError:
        raise refusal(
            Code.UNREADABLE_FILE, "no such file", file, suggestion=_similar_file(Path(path))
        ) from None
    except (OSError, ValueError) as error:
        raise refusal(
            Code.UNREADABLE_FILE, f"cannot read the file: {getattr(error, 'strerror', None) or error}", file
        ) from None


def read_input(path: str | os.PathLike[str], notices: Notices, most: int = limits.MOST_BYTES) -> bytes:
    """`read_bytes` for a file on which a verdict will rest, so that its checksum is kept."""
    data = read_bytes(path, most)
    notices.checksums.append(Checksum.of(source_name(path), data))
    return data


def _read_at_most(stream: BinaryIO, most: int, file: str | None) -> bytes:
    # A pipe has no size to check beforehand.
    chunks, size = [], 0
    while chunk := stream.read(2**24):
        size += len(chunk)
        limits.check(size, most, "bytes", file)
        chunks.append(chunk)
    return b"".join(chunks)


def as_text(data: bytes, notices: Notices, encoding: str | None = None, known: Iterable[str] = ()) -> str:
    """The text of a file that is not empty. `known` ids can settle its code page."""
    file = notices.file
    for mark, kind in _NOT_TEXT.items():
        if data.startswith(mark):
            raise refusal(Code.BAD_FORMAT, f"the file is {kind}", file)
    text = _decode(data, notices, encoding, known).removesuffix("\x1a")  # DOS's end-of-file mark.
    if not text or text.isspace():
        raise refusal(Code.EMPTY, "the file is empty", file)
    return text


def _similar_file(path: Path) -> str | None:
    try:
        name = nearest(
            path.stem, (other.stem for other in path.parent.iterdir() if other.suffix == path.suffix)
        )
    except OSError:
        return None
    return None if name is None else str(path.with_name(name + path.suffix))


def _decode(data: bytes, notices: Notices, encoding: str | None, known: Iterable[str] = ()) -> str:
    """`encoding` is for a file that is not Unicode, so that one option can serve several files."""
    file = notices.file
    if encoding is not None:
        _check_name(encoding)
    unicode = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _wide(data)
    if unicode is None and b"\0" not in data:
        try:
            return data.decode()
        except UnicodeDecodeError:
            encoding = encoding or _code_page(data, notices, known)
    name = unicode or encoding or "latin-1"
    try:
        text = data.decode(name)
    except UnicodeError as error:
        raise _undecodable(data, name, getattr(error, "start", 0), file) from None
    if "\0" in text:
        raise refusal(Code.BAD_FORMAT, "the file holds zero bytes, so is damaged or not text", file)
    return text.lstrip("\ufeff")


def _check_name(encoding: str) -> None:
    try:
        # Python also has codecs that are no character sets.
        if not re.search("escape|idna|punycode|utf-7", codecs.lookup(encoding).name):
            "a".encode(encoding)
            return
    except (LookupError, ValueError, TypeError):
        pass
    message = "unknown encoding; use a name such as cp1252, cp1251 or shift_jis"
    raise refusal(Code.BAD_OPTION, message, field="encoding", value=str(encoding))


def _wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes of plain characters fall."""
    head = data[:4096]
    zeros = [head[offset::4].count(0) for offset in range(4)]
    if sum(zeros) * 20 <= len(head):
        return None
    if min(zeros[2:]) * 4 >= len(head):
        return "utf-32-le"
    if min(zeros[:2]) * 4 >= len(head):
        return "utf-32-be"
    return "utf-16-le" if zeros[1] + zeros[3] >= zeros[0] + zeros[2] else "utf-16-be"


def _code_page(data: bytes, notices: Notices, known: Iterable[str]) -> str:
    lines = (line for line in re.finditer(rb"[^\r\n]+", data) if not line[0].isascii())
    sample = b"\n".join(line[0][:2000] for line in islice(lines, 500))
    readings = {page: sample.decode(page, "replace") for page in (*_WINDOWS, *_OTHERS)}
    ids = _foreign_words(" ".join(known))
    found = {page: frozenset(ids & _foreign_words(text)) for page, text in readings.items()}
    # A reading that explains some words is as likely as a fuller one if they are different words.
    best = max(found, key=lambda page: len(found[page]))
    if found[best]:
        if rival := next((page for page in _WINDOWS if not found[page] <= found[best]), None):
            one, other = min(found[best] - found[rival]), min(found[rival] - found[best])
            message = f"the text names '{one}' if it is {best}, but '{other}' if it is {rival}; {_remedy()}"
            raise refusal(Code.ENCODING, message, notices.file)
        return best

    as_utf8 = sample.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if sum(not character.isascii() for character in as_utf8) >= 2 * broken:
        return "utf-8"  # With a stray byte, which the caller will point out.
    page = "cp1252"
    if re.search(r"\ufffd|[^\x00-\x7f]{3}", readings[page]):  # Western words have few accents in a row.
        from charset_normalizer import from_bytes

        match = from_bytes(sample, cp_isolation=[*_WINDOWS, "gbk"]).best()
        page = match.encoding if match else "utf-8"
    example = min(_foreign_words(sample.decode(page, "replace")), default="")[:40]
    message = f"the file is not UTF-8 and is read as {page}, which gives '{example}'; if wrong, {_remedy()}"
    notices.doubt(Code.ENCODING, message)
    return page


def _foreign_words(text: str) -> set[str]:
    return {word for word in _WORD.findall(fold_id(text)) if not word.isascii()}


def _undecodable(data: bytes, encoding: str, start: int, file: str | None) -> InputError:
    message = f"byte 0x{data[start]:02X} is not {encoding.upper()}; {_remedy()}"
    return refusal(Code.ENCODING, message, file, row=data.count(b"\n", 0, start) + 1)


def _remedy() -> str:
    return f"name the encoding with {Fix('encoding', 'NAME')}, or save the file as UTF-8"
