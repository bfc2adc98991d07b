"""Atomic writing: a reader sees the old file or the whole new one, never a part."""

import errno
import json
import os
import re
import shutil
import stat
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from vertisafe.io.text import is_workbook, read_bytes
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, refusal

TYPED_SUFFIXES = (".xlsx", ".json", ".parquet")
# Semicolons and tabs are quoted too, as some spreadsheets split cells there.
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]|^[ \ufeff]')
# Text that a spreadsheet would run as a formula is marked in CSV with one more leading apostrophe.
_FORMULA = r"'*(?:[ \n]*[=+\-@\t\r])"
MARKED = rf"^'({_FORMULA})"
"""Matches a marked cell; replacing the match by its group restores the text."""

_NEEDS_MARK = re.compile(rf"(?!-[0-9]+(\.[0-9]+)?\Z){_FORMULA}")
# Control characters could steer a terminal that shows the file, so CSV spells them as workbooks do: _x001B_.
_CONTROLS = [code for code in (*range(0x20), *range(0x7F, 0xA0)) if chr(code) not in "\t\n"]
SPELLED = {f"_x{code:04X}_": chr(code) for code in (*_CONTROLS, ord("_"))}
"""What each spelling stands for. The underscore is spelled where text only looks like one of them."""
_NEEDS_SPELLING = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]|\r(?!\n)|_(?=x00(?:[0189][0-9A-F]|[57]F))"
)
_JSON = json.JSONEncoder(ensure_ascii=False)


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    """Write `data` to `path`. Raises `InputError` with the cause if that cannot be done."""
    write_files({os.fspath(path): data})


def write_files(files: Mapping[str, bytes]) -> None:
    """Write all files or none: each is on the disk before any is replaced, and a failure puts them back."""
    stranded: list[str] = []
    try:
        with ExitStack() as drafts:
            finish = {}
            for file, data in files.items():
                finish[file] = drafts.enter_context(_draft(file, data))
            with ExitStack() as undo:
                for number, file in enumerate(files, 1):
                    if number < len(files):
                        undo.enter_context(_put_back_on_failure(file, stranded))
                    finish[file]()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        if isinstance(error, FileNotFoundError):
            cause = "its folder does not exist"
        raise refusal(
            Code.CANNOT_WRITE, "; ".join([f"cannot write the file: {cause}", *stranded]), file
        ) from None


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
        from vertisafe.io.tables.typed_output import typed_bytes

        if suffix == ".xlsx":
            keep_sheets(os.fspath(path), ())
        write_bytes(path, typed_bytes(suffix, headers, columns, os.fspath(path)))
    elif suffix in (".xls", ".xlsm", ".xlsb", ".ods"):
        raise refusal(
            Code.CANNOT_WRITE,
            f"cannot write {suffix}; use .xlsx, .csv, .tsv, .json or .parquet",
            os.fspath(path),
        )
    else:
        write_text(path, csv_text(headers, columns, "\t" if suffix == ".tsv" else separator))


def keep_sheets(file: str, written: Collection[str]) -> None:
    """Refuse to replace a workbook of several sheets by one that lacks some of them."""
    from vertisafe.io.tables.workbooks.sheets import open_workbook

    if not os.path.isfile(file):
        return
    try:
        data = read_bytes(file)
        sheets = list(open_workbook(data, file).sheets) if is_workbook(data) else []
    except InputError:  # What is no readable workbook is replaced like any other file.
        return
    if len(sheets) > 1 and (lost := [name for name in sheets if name not in written]):
        message = f"the workbook is not replaced, as it would lose its sheets {', '.join(lost)}"
        raise refusal(Code.CANNOT_WRITE, f"{message}; write to a new name", file)


def csv_text(headers: Iterable[str], columns: Iterable[Iterable[object]], separator: str = ",") -> str:
    """Equally long columns as CSV. None is an empty cell. No text can be a formula or steer a terminal."""
    rows = zip(*(map(_cell, column) for column in columns), strict=True)
    return "\n".join([separator.join(map(_cell, headers)), *map(separator.join, rows), ""])


def json_value(value: object) -> str:
    """JSON with its letters as they are, but no control character: JSON itself allows those from DEL on."""
    return re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", _JSON.encode(value))


def _cell(value: object) -> str:
    if value is None:
        return ""
    text = str(value)
    if text.isalnum() or isinstance(value, int | float):
        return text
    text = _mark(_NEEDS_SPELLING.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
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
    draft = _beside(target)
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


@contextmanager
def _put_back_on_failure(file: str, stranded: list[str]) -> Iterator[None]:
    """Undo a replacement of `file` if the block fails. Where that fails too, say so in `stranded`."""
    target = Path(os.path.realpath(file))
    before = target.stat() if target.exists() else None
    if before is not None and not stat.S_ISREG(before.st_mode):
        yield
        return
    copy, keep_copy = _beside(target), False
    try:
        if before is not None:
            shutil.copy2(target, copy)
        try:
            yield
        except BaseException:
            try:
                if before is None:
                    target.unlink(missing_ok=True)
                elif not os.path.samestat(before, target.stat()):
                    os.replace(copy, target)
            except OSError:
                keep_copy = before is not None
                old = f", and its old content is in {copy}" if keep_copy else ""
                stranded.append(f"{file} was already written and could not be put back{old}")
            raise
    finally:
        if not keep_copy:
            copy.unlink(missing_ok=True)


def _beside(target: Path) -> Path:
    return target.with_name(f".vertisafe-{os.urandom(8).hex()}.tmp")


def _mark(text: str) -> str:
    return "'" + text if _NEEDS_MARK.match(text) else text
