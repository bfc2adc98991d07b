"""`plot`."""

from vertisafe.cli import options as o
from vertisafe.cli.inputs import question_from
from vertisafe.cli.shell import DONE, UNSAFE, check_output, report, tell, working
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

_PICTURES = (".png", ".svg", ".pdf")
_TABLES = (".csv", ".tsv", ".xlsx", ".parquet", ".json")
_FIGURE: o.Group = {
    "kind": o.option(str, "timeline, closure, pads, links, network or occupancy.", "KIND"),
    "vertiport": o.option(list[str], "Show this vertiport's pads; repeat for more.", "V"),
}
_OUTPUT = o.output("A picture (.png, .svg, .pdf) or its numbers (.csv, .tsv, .xlsx, .parquet, .json).")


@o.takes(o.FILES, _FIGURE, o.TERMS, o.TIME_LIMIT, o.TOGETHER, o.JSON, _OUTPUT, o.READING)
def plot(given: o.Given) -> int:
    """Draw a figure, or give its numbers.

    By default, the timeline of all closures. With --close V, that closure's use of pads and backups.
    """
    output = given["output"]
    if output is None and not given["json"]:
        raise refusal(
            Code.BAD_OPTION,
            "say where the figure goes, as in -o figure.png, or print its numbers with --json",
        )
    if output is not None and output.suffix.lower() not in (*_PICTURES, *_TABLES):
        raise refusal(
            Code.CANNOT_WRITE, f"cannot write {output}: its name must end in {', '.join(_PICTURES + _TABLES)}"
        )
    check_output(given)
    from vertisafe.io.output import write_table
    from vertisafe.views.charts.figure import make_figure
    from vertisafe.views.charts.save import save_picture

    with working() as progress:
        question, picked = question_from(given), given["vertiport"] or ()
        figure = make_figure(question, given["kind"], picked, progress=progress)
    if output is not None:
        if output.suffix.lower() in _PICTURES:
            save_picture(figure.chart(), output)
        else:
            write_table(output, figure.table().to_dict(as_series=False))
        tell(f"Wrote {output}")
    if given["json"]:
        origin = question.schedule.notation.origin
        about: dict[str, object] = {"format": 1, "kind": figure.kind, "origin": origin and origin.isoformat()}
        about |= {"read": question.inputs.to_dict()}
        report(given, lambda: about | {"rows": figure.table().to_dicts()}, list)
    return UNSAFE if figure.replaced else DONE
