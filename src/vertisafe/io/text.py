"""The one place where a file becomes text."""

import codecs
import os
from pathlib import Path

from vertisafe.model.problems import InputError, Problem, nearest

_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed",
    b"PAR1": "a Parquet file",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


def refusal(message: str, file: str | None, row: int | None = None) -> InputError:
    """A fault that stops the reading of a whole file."""
    return InputError([Problem(message, file, row)])


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a UTF-8 file that is not empty, without its byte-order mark."""
    file = os.fspath(path)
    try:
        data = Path(file).read_bytes()
    except FileNotFoundError:
        raise InputError([Problem("no such file", file, suggestion=_similar_file(Path(file)))]) from None
    except (OSError, ValueError) as error:
        raise refusal(f"cannot read the file: {getattr(error, 'strerror', None) or error}", file) from None

    for mark, kind in _NOT_TEXT.items():
        if data.startswith(mark):
            raise refusal(f"the file is {kind}; save it as UTF-8 text", file)
    if b"\0" in data:
        raise refusal("the file holds zero bytes, so is UTF-16 or not text; save it as UTF-8 text", file)
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        text = data.decode()
    except UnicodeDecodeError as error:
        message = f"byte 0x{data[error.start]:02X} is not UTF-8; save the file in the UTF-8 encoding"
        raise refusal(message, file, data.count(b"\n", 0, error.start) + 1) from None
    if not text or text.isspace():
        raise refusal("the file is empty", file)
    return text


def _similar_file(path: Path) -> str | None:
    try:
        name = nearest(
            path.stem, (other.stem for other in path.parent.iterdir() if other.suffix == path.suffix)
        )
    except OSError:
        return None
    return None if name is None else str(path.with_name(name + path.suffix))
