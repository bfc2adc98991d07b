"""`simulate`."""

from pathlib import Path

from vertisafe.cli import options as o
from vertisafe.cli.inputs import load
from vertisafe.cli.shell import DONE, FAILED, UNSAFE, check_output, deliver, refuse_doubts, tell, working
from vertisafe.model.options import shared

_REPLAY: o.Group = {
    "runs": o.option(int, "Runs per closure; by default 1,000, or fewer for many closures.", "N", min=1),
    "playbook": o.option(Path, "Follow this table, as written by plan -o and perhaps edited.", "FILE"),
}
_TERMS: o.Group = {**o.TERMS, "case": o.option(str, "Only the worst case can be replayed.", "worst", "worst")}


@o.takes(o.FILES, _TERMS, o.TIME_LIMIT, o.TOGETHER, o.AT, _REPLAY, o.SEED, o.JSON, o.output(), o.READING)
def simulate(given: o.Given) -> int:
    """Replay closures with sampled travel times, and count pads.

    It audits a safe verdict or an edited playbook, and estimates how often an unsafe one runs out of pads.
    """
    check_output(given)
    from vertisafe.analysis.recovery import warn_of_unused_limit
    from vertisafe.simulation.driver import simulate as replay
    from vertisafe.views import render
    from vertisafe.views.describe import describe

    with working() as progress:
        network, schedule = load(given)
        refuse_doubts(given, len(schedule))
        options = shared(given) | {name: given[name] for name in (*_REPLAY, "seed")}
        if given["playbook"] is not None:
            options |= {
                "encoding": given["encoding"],
                "decimal": given["decimal"],
                "columns": given["column"],
            }
        result = replay(network, schedule, progress=progress, **options)
    warn_of_unused_limit(result.question.options)
    refuse_doubts(given)  # Those about the playbook and --at.
    deliver(given, result.to_dict, lambda: render.text(describe(result)))
    if result.fault:
        tell(f"error: {result.headline()}")
        return FAILED
    return DONE if result.safe else UNSAFE
