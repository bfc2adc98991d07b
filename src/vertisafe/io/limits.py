"""How much input is taken. Each limit is checked before the memory for it is spent."""

import io
import os
import subprocess
import sys
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

if TYPE_CHECKING:
    from zipfile import ZipFile

MOST_ROWS = 10_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 200_000_000
MOST_VERTIPORTS = 100_000
MOST_OUTAGE_PADS = 1_000_000
MOST_BYTES = 2**30
MOST_DECODER_BYTES = 2**33
MOST_NETWORK_BYTES = 2**27
MOST_MEMBERS = 10_000
MOST_SHEETS = 500
MOST_JSON_VALUES = 60_000_000
MOST_NETWORK_VALUES = 10_000_000
# Real tables shrink 5 to 50 times; deflate can reach 1,000.
MOST_EXPANSION = 200
_HARMLESS_BYTES = 2**24
_PRELUDE = """
import sys
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
"""


def check(amount: int, most: int, what: str, file: str | None) -> None:
    if amount > most:
        raise refusal(Code.TOO_LARGE, f"too large: more than the limit of {most:,} {what}", file)


def check_shape(rows: int, columns: int, file: str | None) -> None:
    """`rows` may include a header and some title rows."""
    if rows > MOST_ROWS + 100:
        check(rows, MOST_ROWS, "rows", file)
    check(columns, MOST_COLUMNS, "columns", file)
    check(rows * columns, MOST_CELLS, "cells", file)


def open_zip(path: str | os.PathLike[str], data: bytes | None = None) -> "ZipFile":
    """The archive at `path`, or in `data` if that was already read. Read it with `read_member`."""
    from zipfile import BadZipFile, ZipFile

    file = os.fspath(path)
    try:
        archive = ZipFile(file if data is None else io.BytesIO(data))
    except OSError as error:
        raise refusal(
            Code.UNREADABLE_FILE, f"cannot read the file: {error.strerror or error}", file
        ) from None
    except (BadZipFile, ValueError, NotImplementedError, EOFError, OverflowError):
        raise refusal(Code.BAD_FORMAT, "not a zip archive, or a damaged one", file) from None
    archive.filename = file
    if len(archive.filelist) > MOST_MEMBERS:
        archive.close()
        check(len(archive.filelist), MOST_MEMBERS, "files in an archive", file)
    return archive


def read_member(archive: "ZipFile", name: str) -> bytes:
    return b"".join(member_chunks(archive, name))


def check_member(archive: "ZipFile", name: str) -> None:
    from zipfile import ZIP_DEFLATED, ZIP_STORED

    file = archive.filename
    try:
        member = archive.getinfo(name)
    except KeyError:
        raise refusal(Code.BAD_FORMAT, f"the archive has no {name}", file) from None
    if member.flag_bits & 1:
        raise refusal(Code.BAD_FORMAT, f"{name} is encrypted; save it without a password", file)
    # Only for these two does zipfile stop expanding at the size that the archive declares.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise refusal(
            Code.BAD_FORMAT,
            f"{name} has an unusual compression; unpack it, or zip it again with deflate",
            file,
        )
    check(member.file_size, MOST_BYTES, f"bytes in {name} once expanded", file)
    if member.file_size > max(_HARMLESS_BYTES, MOST_EXPANSION * member.compress_size):
        raise refusal(
            Code.TOO_LARGE, f"too large: {name} expands more than the limit of {MOST_EXPANSION} times", file
        )


def member_chunks(archive: "ZipFile", name: str) -> Iterator[bytes]:
    from zipfile import BadZipFile

    check_member(archive, name)
    try:
        with archive.open(name) as stream:
            while chunk := stream.read(2**20):
                yield chunk
    except (BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, OverflowError):
        raise refusal(Code.BAD_FORMAT, f"{name} is damaged", archive.filename) from None


def run_decoder(program: str, data: bytes, **settings: str) -> bytes | None:
    """What a Python `program` writes when given `data` and these environment variables; None if it fails.

    A native decoder runs in a process of its own, because one damaged byte can make it abort.
    """
    command = [sys.executable, "-P", "-c", _PRELUDE + program, str(MOST_DECODER_BYTES)]
    settings |= {"PYTHONPATH": os.pathsep.join(sys.path), "RUST_BACKTRACE": "0"}
    child = subprocess.run(command, input=data, capture_output=True, env=os.environ | settings, check=False)
    return None if child.returncode else child.stdout
