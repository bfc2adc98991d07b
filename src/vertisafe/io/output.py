"""Atomic writing: a reader sees the old file or the whole new one, never a part."""

import errno
import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from vertisafe.io.formulas import mark
from vertisafe.io.text import refusal

TYPED_SUFFIXES = (".xlsx", ".json", ".parquet")
# Semicolons and tabs are quoted too, as some spreadsheets split cells there.
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]|^[ \ufeff]')


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    """Write `data` to `path`. Raises `InputError` with the cause if that cannot be done."""
    write_files({os.fspath(path): data})


def write_files(files: Mapping[str, bytes]) -> None:
    """Replace no file until all are on the disk, so that a full disk cannot mix old and new."""
    try:
        with ExitStack() as drafts:
            finish = {}
            for file, data in files.items():
                finish[file] = drafts.enter_context(_draft(file, data))
            for file in files:
                finish[file]()
    except FileNotFoundError:
        raise refusal("cannot write the file: its folder does not exist", file) from None
    except (OSError, ValueError) as error:
        raise refusal(f"cannot write the file: {getattr(error, 'strerror', None) or error}", file) from None


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write `text` as UTF-8, with its line ends as they are."""
    write_bytes(path, text.encode())


def write_table(path: str | os.PathLike[str], columns: Mapping[str, Sequence[object]]) -> None:
    """Write equally long columns in the format that the suffix names, and as CSV for any other."""
    write_columns(path, list(columns), columns.values())


def write_columns(
    path: str | os.PathLike[str],
    headers: Sequence[str],
    columns: Iterable[Iterable[object]],
    separator: str = ",",
) -> None:
    """`write_table` for headers that may repeat. `separator` is for CSV."""
    suffix = Path(path).suffix.lower()
    if suffix in TYPED_SUFFIXES:
        from vertisafe.io.typed_output import typed_bytes

        write_bytes(path, typed_bytes(suffix, headers, columns, os.fspath(path)))
    elif suffix in (".xls", ".xlsm", ".xlsb", ".ods"):
        raise refusal(f"cannot write {suffix}; use .xlsx, .csv, .tsv, .json or .parquet", os.fspath(path))
    else:
        write_text(path, csv_text(headers, columns, "\t" if suffix == ".tsv" else separator))


def table_text(columns: Mapping[str, Sequence[object]]) -> str:
    """Equally long columns as CSV. None is an empty cell, and no text can run as a spreadsheet formula."""
    return csv_text(columns, columns.values())


def csv_text(headers: Iterable[str], columns: Iterable[Iterable[object]], separator: str = ",") -> str:
    """`table_text` for headers that may repeat."""
    rows = zip(*(map(_cell, column) for column in columns), strict=True)
    return "\n".join([separator.join(map(_cell, headers)), *map(separator.join, rows), ""])


def _cell(value: object) -> str:
    if value is None:
        return ""
    text = str(value)
    if text.isalnum() or isinstance(value, int | float):
        return text
    text = mark(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


@contextmanager
def _draft(file: str, data: bytes) -> Iterator[Callable[[], object]]:
    """Write beside `file`, and give the step that puts the draft in its place."""
    if not file or file.endswith(("/", os.sep)):
        raise ValueError("the path has no file name")
    try:
        mode = os.stat(file).st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and not stat.S_ISREG(mode):  # A pipe or device is written to, never replaced.
        yield lambda: Path(file).write_bytes(data)
        return
    if mode is not None and not os.access(file, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")

    target = Path(os.path.realpath(file))
    draft = target.with_name(f".vertisafe-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            if mode is not None:
                draft.chmod(stat.S_IMODE(mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        yield lambda: os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
