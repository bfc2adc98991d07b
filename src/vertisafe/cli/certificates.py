"""`check`, and the `--certificate` of other commands."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from vertisafe.cli import options as o
from vertisafe.cli.inputs import command_line, load, question_about
from vertisafe.cli.shell import DONE, UNSAFE, check_output, is_an_input, report, tell, working
from vertisafe.io.quoting import shell_line
from vertisafe.model.codes import Code
from vertisafe.model.problems import printable, refusal
from vertisafe.model.time import to_minutes

if TYPE_CHECKING:
    from types import SimpleNamespace as Row

    from vertisafe.analysis.question import Question
    from vertisafe.analysis.results import Verification

_AGAINST: o.Group = {
    "certificate": o.file("FILE", "The certificate, from --certificate of verify or replan."),
    "schedule": o.second_file("SCHEDULE", "With --against, the flights, unless NETWORK is the whole day."),
    "against": o.option(Path, "Also confirm that the certificate is of these files.", "NETWORK"),
}
_READING: o.Group = {**o.LATE, **o.READING}


@o.takes(_AGAINST, o.JSON, _READING)
def check(given: o.Given) -> int:
    """Check a certificate, with one short file that shares no code with the rest.

    Exit status: 0 if it holds, 1 if not, 2 if it cannot be read. With --against, give the options with which
    the files were read, such as --now or --max-late.
    """
    from vertisafe import check as checker

    question, file = _day_to_compare(given), str(given["certificate"])
    try:
        document = checker.load(file)
        proof = checker.check(document)
    except checker.Malformed as error:
        raise refusal(Code.BAD_FORMAT, f"the certificate is unreadable: {error}") from None
    except checker.Refuted as error:
        return _conclude(given, "refuted", f"The certificate does not hold. {error}")
    if question is None:
        return _conclude(given, "holds", proof.text, proof)
    from vertisafe.certifying.against import mismatch, missing_notes

    unsaid = [f"The files also give the note: {note!r}" for note in missing_notes(document, question)]
    if difference := mismatch(document, question):
        lines = [
            f"The certificate is not of these files: {printable(difference)}.",
            *_options_to_repeat(document, given),
        ]
        return _conclude(given, "other files", "\n".join([*lines, *unsaid]))
    names = printable(", ".join(one.name for one in question.inputs.checksums))
    same = f"The certificate is of {names}: the checksums and the day as read are the same."
    return _conclude(given, "holds", "\n".join([proof.text, same, *unsaid]), proof)


def _day_to_compare(given: o.Given) -> "Question | None":
    if given["against"] is not None:
        files = {**given, "network": given["against"]}
        return question_about(*load(files), files)
    if given["schedule"] is not None:
        raise refusal(Code.BAD_OPTION, "give one certificate, and its input files after --against")
    for name in _READING:
        if given[name]:
            raise refusal(Code.BAD_OPTION, "says how to read the files of --against; give them", field=name)
    return None


def _options_to_repeat(document: dict[str, Any], given: o.Given) -> list[str]:
    from vertisafe.certifying.certificate import MAX_LATE_REPLACED, NAMES_IGNORED

    notes = document["notes"]
    used = {
        "--ignore-aircraft": NAMES_IGNORED in notes and not given["ignore_aircraft"],
        "--max-late": any(note.startswith(MAX_LATE_REPLACED) for note in notes) and not given["max_late"],
    }
    return [f"It says that it was written with {flag}; give that here too." for flag in used if used[flag]]


def _conclude(given: o.Given, verdict: str, text: str, proof: "Row | None" = None) -> int:
    def as_json() -> dict[str, Any]:
        complete, claims = (proof.complete, proof.claims) if proof else (False, [])
        closures = [_claim(claim) for claim in claims]
        return {"format": 1, "verdict": verdict, "complete": complete, "closures": closures, "text": text}

    report(given, as_json, text.splitlines)
    return DONE if verdict == "holds" else UNSAFE


def _claim(claim: "Row") -> dict[str, Any]:
    from vertisafe.check import FOREVER

    found = {"closed": claim.closed}
    for key in "claimed", "grounding", "unclaimed":
        found[key] = [
            {"start": to_minutes(start), "end": None if end == FOREVER else to_minutes(end)}
            for start, end in getattr(claim, key)
        ]
    return found


def check_certificate_option(given: o.Given) -> None:
    """Refuse, before any work is done, a certificate that cannot be had or would replace another file."""
    if (file := given["certificate"]) is None:
        return
    from vertisafe.certifying.certificate import is_certificate, why_not

    if reason := why_not(given.get("case"), given.get("rules"), given.get("method")):
        raise refusal(Code.NOT_SUPPORTED, f"there is no certificate: {reason}")
    if given["output"] and given["output"].resolve() == file.resolve():
        raise refusal(Code.CANNOT_WRITE, f"-o and --certificate both name {file}; give each its own file")
    if file.is_dir():
        raise refusal(Code.CANNOT_WRITE, f"{file} is a folder; name a file for the certificate")
    if is_certificate(file):  # It is no input, even in the day's own folder.
        return
    if is_an_input(given, "certificate"):
        raise refusal(Code.CANNOT_WRITE, f"{file} is an input; choose another name for the certificate")
    check_output(given, "certificate")


def write_certificate(given: o.Given, result: "Verification", *, against: bool = True) -> list[str]:
    """Write what --certificate asks for. Returns the command that checks it, `against` the `given` files."""
    if (file := given["certificate"]) is None:
        return []
    from vertisafe.certifying.certificate import as_text, certificate, obstacle
    from vertisafe.io.output import write_text

    if reason := obstacle(result):
        withhold_certificate(file, reason)
        return []
    with working() as progress:
        write_text(file, as_text(certificate(result, progress=progress)))
    tell(f"Wrote {file}")
    command = printable(shell_line(["vertisafe", "check", str(file)]))
    if not against:
        return [command]
    reading = {name: given[name] for name in (*o.FILES, *_READING)}
    return [f"{command} --against" + command_line("check", reading).removeprefix("vertisafe check")]


def withhold_certificate(file: Path, reason: str) -> None:
    """An earlier certificate under that name would pass for this day's."""
    from vertisafe.certifying.certificate import is_certificate

    tell(f"No certificate was written: {reason}.")
    if not is_certificate(file):
        return
    try:
        file.unlink()
    except OSError as error:
        message = f"{file} is the certificate of an earlier run, and cannot be removed: {error.strerror}"
        raise refusal(Code.CANNOT_WRITE, message) from None
    tell(f"Removed {file}, which was the certificate of an earlier run.")
