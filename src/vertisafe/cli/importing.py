"""`import timetable`, `import gtfs`, `import vertisim` and `build`."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vertisafe.cli import options as o
from vertisafe.cli.inputs import sheet_keywords
from vertisafe.cli.shell import DONE, guarded, refuse_doubts, report, show, tell
from vertisafe.io.quoting import shell_line
from vertisafe.model.codes import Code
from vertisafe.model.problems import printable, refusal

if TYPE_CHECKING:
    from vertisafe.io.importers.result import Imported

app = typer.Typer(
    help="Make a network and a schedule from a timetable, GTFS or VertiSim files.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
_SHOWN = 10

_ASSUMED: o.Group = {
    "pads": o.option(
        str, "Pads at each vertiport, or a table of id and pads. Default 4.", "N|unlimited|TABLE"
    ),
    "ground_time": o.option(str, "Time on a pad after each landing. Default 5.", "MINUTES"),
    "reserve": o.option(str, "Backups are the sites this near to every point of a link.", "KM"),
    "endurance": o.option(str, "Flying time at each take-off; gives backups and their reach.", "MINUTES"),
    "max_backups": o.option(int, "List only the nearest K backups of a link.", "K"),
    "encoding": o.option(str, "The encoding of the text files, if it cannot be told.", "NAME"),
}
_CRUISE: o.Group = {
    "speed": o.option(str, "Cruise speed. Default 200.", "KM/H"),
    "margin": o.option(str, "Strongest head or tail wind, as a share of the speed. Default 15%.", "PERCENT"),
    "overhead": o.option(str, "Added to each link for take-off and landing. Default 0.", "MINUTES"),
}
_DIVERTING: o.Group = {
    "speed": o.option(str, "Cruise speed of a diversion, with --endurance. Default: as timetabled.", "KM/H"),
    "overhead": o.option(str, "Added to a diversion, with --endurance. Default 0.", "MINUTES"),
}
_READING = ("ignore_aircraft", "decimal", "date_order", "time_format", "day", "skip_bad_rows")
_FORCE: o.Group = {"force": o.flag("--force", "Replace what an earlier run wrote."), **o.STRICT, **o.JSON}
_IGNORE: o.Group = {
    "column": o.option(list[str], "Say that a column may be ignored; repeat for more.", "ignore=HEADER")
}
_FOLDER: o.Group = {
    "output": (
        Annotated[
            Path, typer.Option("-o", "--output", metavar="DIR", help="For network.yaml and schedule.csv.")
        ],
        ...,
    )
}


def _sheet_option(whose: str, example: str) -> Any:
    text = f"The {whose} sheet, or another table's, as in {example}; repeat for more. "
    return o.option(list[str], text + "ignore=NAME says that a sheet does not matter.", "[TABLE=]NAME")


@app.command()
@guarded
@o.takes(
    _ASSUMED,
    _DIVERTING,
    {
        "pads": o.option(
            str,
            "Pads at each vertiport, or a table of id and pads. Default: as the day needs.",
            "N|unlimited|TABLE",
        )
    },
    {name: o.READING[name] for name in (*_READING, "column")},
    {"sheet": _sheet_option("timetable's", "sites=Ports")},
    _FOLDER,
    _FORCE,
    file=o.file("FILE", "Origins, destinations, departures, and arrivals or block times."),
    sites=o.option(Path, "A table of ids with coordinates, pads, ground times or time zones.", "TABLE"),
    margin=o.option(
        str, "How much quicker or slower than timetabled a flight may be. Default 15%.", "PERCENT"
    ),
    timezone=o.option(str, "All times are on the clock of this zone, such as Europe/Paris.", "ZONE"),
    crs=o.option(str, "The reference system of the sites' x and y, such as EPSG:25832, or metres.", "CRS"),
    aircraft=o.flag("--aircraft", "Changes nothing: a column of aircraft is used without it."),
)
def timetable(given: o.Given) -> int:
    """Import a table of departures and arrivals, with each flight's own times."""
    from vertisafe.io.importers.sheets import BESIDE_TIMETABLE
    from vertisafe.io.importers.timetable import import_timetable

    options = _pick(given, *_ASSUMED, *_DIVERTING, *_READING, "sites", "margin", "timezone", "crs")
    options |= sheet_keywords(given, BESIDE_TIMETABLE)
    return _import(given, lambda: import_timetable(given["file"], columns=given["column"], **options))


@app.command()
@guarded
@o.takes(
    _ASSUMED,
    _DIVERTING,
    _IGNORE,
    _FOLDER,
    _FORCE,
    feed=o.file("FEED", "A GTFS feed: a zip archive or a folder."),
    date=o.option(str, "The service day. Without it, the feed's dates are named.", "YYYY-MM-DD"),
    days=o.option(int, "Import this many service days in a row.", "N", 1),
    route=o.option(list[str], "Only this route, by id or name; repeat for more.", "ROUTE"),
    route_type=o.option(list[str], "Only this route_type, such as 4 or ferry; repeat for more.", "TYPE"),
    margin=o.option(str, "How much quicker or slower than timetabled a hop may be. Default 15%.", "PERCENT"),
    aircraft=o.flag("--aircraft", "Take block_id as the aircraft, so that parked aircraft count."),
    skip_broken_blocks=o.flag("--skip-broken-blocks", "Name no aircraft for a block that cannot be flown."),
)
def gtfs(given: o.Given) -> int:
    """Import a service day of a GTFS feed, one flight per trip."""
    from vertisafe.io.importers.gtfs.convert import import_gtfs

    options = _pick(given, *_ASSUMED, *_DIVERTING, "date", "days", "margin", "aircraft", "skip_broken_blocks")
    options |= {"routes": given["route"] or (), "route_types": given["route_type"] or ()}
    return _import(given, lambda: import_gtfs(given["feed"], columns=given["column"], **options))


@app.command()
@guarded
@o.takes(
    _CRUISE,
    _ASSUMED,
    _IGNORE,
    {"decimal": o.READING["decimal"]},
    _FOLDER,
    _FORCE,
    network=o.file("NETWORK", "VertiSim's network table, with coordinates."),
    flights=o.file("FLIGHTS", "VertiSim's flight schedule, with pushback times in seconds."),
    aircraft=o.flag("--aircraft", "Take tail_number as the aircraft, so that parked aircraft count."),
)
def vertisim(given: o.Given) -> int:
    """Import the VertiSim simulator's network and flights."""
    from vertisafe.io.importers.vertisim import import_vertisim

    options = _pick(given, *_CRUISE, *_ASSUMED, "network", "flights", "aircraft", "decimal")
    return _import(given, lambda: import_vertisim(columns=given["column"], **options))


@o.takes(
    _CRUISE,
    _ASSUMED,
    {"output": o.output("Write to this file, not to standard output.")["output"]},
    _FORCE,
    sites=o.file("SITES", "A table of ids and coordinates, or GeoJSON points."),
    range=o.option(str, "Link the sites that are at most this far apart. Default 30.", "KM"),
    nearest=o.option(int, "Link each site only to its K nearest, and they to it.", "K"),
    types=o.option(Path, "Aircraft types, with speed, range, endurance and cannot_use.", "TABLE"),
    candidates=o.option(Path, "Sites with no pads yet, to list as backups only.", "TABLE"),
    landing_window=o.option(str, "The time in which the sites' max_landings counts.", "MINUTES"),
    divert_time=o.option(str, "The longest from a closure to a diverted landing.", "MINUTES"),
    sheet=_sheet_option("sites'", "types=Fleet"),
    column=o.READING["column"],
    decimal=o.READING["decimal"],
    crs=o.option(str, "The reference system of x and y, such as EPSG:25832, or metres.", "CRS"),
)
def build(given: o.Given) -> int:
    """Make a network from a table of sites with coordinates."""
    from vertisafe.io.importers.pads import pads_file
    from vertisafe.io.importers.result import check_targets, network_summary, paths
    from vertisafe.io.importers.sheets import BESIDE_SITES
    from vertisafe.io.importers.sites import build_network
    from vertisafe.io.network.writer import network_text, save_network

    if output := given["output"]:
        if output.suffix.lower() in (".csv", ".tsv", ".xlsx", ".parquet"):
            raise refusal(Code.CANNOT_WRITE, f"cannot write a network as {output.suffix}; use .yaml or .json")
        check_targets(
            [output],
            paths(given["sites"], given["types"], given["candidates"], pads_file(given["pads"])),
            given["force"],
        )
    elif given["json"]:
        raise refusal(
            Code.BAD_OPTION, "--json prints the summary, so the network needs a file: add -o network.yaml"
        )
    options = _pick(given, *_CRUISE, *_ASSUMED, "sites", "nearest", "crs", "decimal")
    options |= sheet_keywords(given, BESIDE_SITES)
    options |= _pick(given, "types", "candidates", "landing_window", "divert_time")
    network = build_network(range_km=given["range"], columns=given["column"], **options)
    refuse_doubts(given)
    summary = network_summary(network)
    if output:
        save_network(network, output)
        _report(given, summary, [output], None)
    else:
        show(network_text(network))
        for line in _lines(summary):
            tell(line)
    return DONE


def _pick(given: o.Given, *names: str) -> dict[str, Any]:
    return {name: given[name] for name in names}


def _import(given: o.Given, read: Callable[[], "Imported"]) -> int:
    imported = read()
    refuse_doubts(given, len(imported.schedule))
    files = imported.save(given["output"], force=given["force"])
    _report(given, imported.to_dict(), list(files), shell_line(["vertisafe", "verify", *map(str, files)]))
    return DONE


def _report(given: o.Given, summary: dict[str, Any], files: list[Path], then: str | None) -> None:
    names = [str(file) for file in files]
    lines = [*_lines(summary), "", f"Wrote {' and '.join(names)}", *([f"Next: {then}"] if then else [])]
    report(given, lambda: {**summary, "files": names}, lambda: [printable(line) for line in lines])


def _columns_line(table: dict[str, Any]) -> str:
    used = [header if header == field else f"{header} as {field}" for field, header in table["used"].items()]
    return f"{table['table']}: used {', '.join(used)}; ignored {', '.join(table['ignored']) or 'none'}"


def _lines(summary: dict[str, Any]) -> Iterator[str]:
    from vertisafe.io.importers.settings import counted

    nouns = [noun for noun in ("flight", "vertiport", "link", "route", "backup") if summary.get(f"{noun}s")]
    parts = [counted(summary[f"{noun}s"], noun) for noun in nouns]
    if summary.get("flights") == 0:
        parts.insert(0, "no flights")
    if summary.get("aircraft"):
        parts.append(f"{summary['aircraft']:,} aircraft")
    if summary["no_turn_back"]:
        parts.append(f"{counted(summary['no_turn_back'], 'link')} too long to turn back")
    if summary["warnings"]:
        parts.append(f"{counted(len(summary['warnings']), 'doubt')} about the input")
    yield ", ".join(parts)
    if summary["columns"]:
        yield from ("", "Columns:", *(f"  {_columns_line(table)}" for table in summary["columns"]))
    if summary["unread"]:
        names = ", ".join(f"'{sheet['name']}'" for sheet in summary["unread"])
        yield from ("", f"Sheets not read: {names}")
    yield from ("", "Assumed, not measured:", *(f"  {line}" for line in summary["assumptions"]))
    call = "{trip} at {stop}: {event} at {time}, but the model has {earliest} to {latest}"
    outside = [call.format(**entry) for entry in summary.get("outside", ())]
    for title, lines in (("Outside their windows:", outside), ("Notes:", summary.get("notes"))):
        if lines:
            yield from ("", title, *(f"  {line}" for line in lines[:_SHOWN]))
            if len(lines) > _SHOWN:
                yield f"  ... and {len(lines) - _SHOWN:,} more; --json lists all"
