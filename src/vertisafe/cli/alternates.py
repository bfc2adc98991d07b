"""`alternates`."""

from vertisafe.cli import options as o
from vertisafe.cli.inputs import question_from
from vertisafe.cli.shell import DONE, UNSAFE, check_output, deliver, working

_AT_LEAST: o.Group = {
    "at_least": o.option(
        int,
        "List only the legs that at some point have fewer places to land, and exit 1 if there are any. "
        "The destination counts as one.",
        "N",
        min=1,
    )
}


@o.takes(o.FILES, _AT_LEAST, o.LATE, o.JSON, o.output("Also write CSV, XLSX, JSON or text."), o.READING)
def alternates(given: o.Given) -> int:
    """List each flight's alternates, leg by leg, and until when they are in reach."""
    check_output(given)
    from vertisafe.analysis.alternates import alternates_for
    from vertisafe.views import render
    from vertisafe.views.describe import describe

    with working():
        result = alternates_for(question_from(given), given["at_least"])
    deliver(given, result.to_dict, lambda: render.text(describe(result)), result.to_columns)
    return DONE if result else UNSAFE
