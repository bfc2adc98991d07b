"""Replay closures with sampled times: an audit of the verdict, and how often pads really run out."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

import numpy as np

from vertisafe.analysis.closures import Close, read_closures
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.plan import Playbook, make_playbook, recovery_playbook
from vertisafe.analysis.question import Question, ask
from vertisafe.analysis.recovery import find_groundings
from vertisafe.analysis.results import ClosureResult
from vertisafe.analysis.verify import answer
from vertisafe.io.doubts import noticing
from vertisafe.io.playbook import Page, read_playbook
from vertisafe.io.tables.headers import Columns
from vertisafe.io.text import source_name
from vertisafe.model.closure import Closure
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.options import Case, Rules, shared
from vertisafe.model.phrases import listing
from vertisafe.model.problems import is_whole
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix, warn_unused
from vertisafe.simulation.replay.day import Visits
from vertisafe.simulation.replay.orders import Briefing, Stretches
from vertisafe.simulation.replay.runs import Run, edit_times, fair_runs, moments, sharp_runs, within
from vertisafe.simulation.replay.scene import Setting
from vertisafe.simulation.result import Estimate, Replay, Simulation

_MOST_RUNS, _FEWEST_RUNS, _ALL_RUNS = 1000, 20, 4000
_EDIT_RUNS = 2000


def simulate(
    network: Network,
    schedule: Schedule,
    *,
    close: Close = None,
    at: float | str | None = None,
    runs: int | None = None,
    seed: int = 0,
    playbook: Any = None,
    case: Case = "worst",
    rules: Rules | None = None,
    horizon: float | None = None,
    together: int | None = None,
    area: float | None = None,
    ignore_aircraft: bool = False,
    max_late: float | None = None,
    recover: bool = False,
    time_limit: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Columns | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Fly the schedule through each closure many times, following the plan, and count pads.

    Args:
        network, schedule: From `load_network` and `load_schedule`.
        runs: Audit runs per closure, and as many fair ones for an estimate if it is unsafe or the audit
            fails. By default 1,000, and fewer for more than four closures.
        seed: The same seed gives the same runs.
        playbook: A table such as `plan -o` writes, to follow in place of the plan: a path, a list of dicts,
            a frame, a `Playbook` or its `to_dict()`. Its closures are the default for `close`. One with
            `ground` or `undecided` rows turns `recover` on.
        encoding, decimal, columns: How to read the playbook. `ignore=HEADER` settles a doubt about a column.
        progress: Called with the closures done and their total.
        close, case, rules, horizon, at, together, area, ignore_aircraft, max_late: As for `verify`.
        recover, time_limit: As for `verify`. The runs then keep the grounded flights on the ground.

    Returns:
        The verdict, and for each closure the runs that failed and the story of one.

    Raises:
        InputError: If an argument is not valid or the case is `best`.
    """
    _check(runs, seed, case)
    options = shared(locals())
    question = ask(network, schedule, **options)
    if playbook is None:
        reading = {"encoding": encoding, "decimal": decimal, "columns": columns}
        warn_unused([name for name, value in reading.items() if value], "without a playbook")
    pages: Sequence[Page | None] = [None] * len(question.closures)
    if playbook is not None:
        asked = close is not None or together is not None or area is not None
        with noticing(source_name(playbook)) as notices:
            pages = found = _pages(playbook, question, asked, encoding, decimal, columns, notices)
        left_out = [] if asked else _left_out(question, found)
        if not asked:
            options["close"] = [page.closure for page in found]
        if any(page.recovers for page in found):
            options["recover"] = True
        question = ask(network, schedule, **options).with_doubts(notices.doubts)
        if left_out:
            lacks = f"The playbook has no row for closing {listing(left_out, last='or')}, where flights land"
            question = question.with_note(f"{lacks}. Only {Fix('close').name} replays such a closure.")
    total = len(question.closures)
    runs = int(runs or max(_FEWEST_RUNS, min(_MOST_RUNS, _ALL_RUNS // total // 10 * 10)))

    report = progress or (lambda done, total: None)
    verification = answer(question, lambda done, _: report(0, total))
    if verification.verdict == "infeasible" or not len(schedule):
        return Simulation(verification, (), runs, int(seed), playbook is not None, 0)
    day, replays = Visits(question.network, question.schedule), list[Replay]()
    if overlooked := tuple(map(question.schedule.flight_id, day.barred())):
        return Simulation(verification, (), runs, int(seed), playbook is not None, 0, overlooked)
    flights = {schedule.flight_id(number): number for number in range(len(schedule))}
    for result, page in zip(verification.closures, pages, strict=True):
        # Seeded by name, so that a closure replays alike alone and among others.
        rng = Random(f"{seed} {sorted(result.closed.items())}")
        plan = _own_orders(question, result, flights)
        replays.append(
            _replay(day, question, result, plan, page, runs, rng, lambda s: report(len(replays) + s, total))
        )
    report(total, total)
    return Simulation(verification, tuple(replays), runs, int(seed), playbook is not None, day.end)


def _check(runs: object, seed: object, case: Case) -> None:
    notices = Notices()
    for field, value, least in (("runs", 1 if runs is None else runs, 1), ("seed", seed, 0)):
        if not is_whole(value, least):
            notices.error(Code.BAD_OPTION, f"must be a whole number from {least}", field=field, value=value)
    if case == "best":
        notices.error(
            Code.NOT_SUPPORTED,
            "the best case cannot be replayed: its plan holds only for the luckiest travel times, and a "
            "replay samples them all. Leave it out to see how often pads run out",
            field="case",
        )
    notices.raise_if_any()


def _pages(
    source: Any,
    question: Question,
    asked: bool,
    encoding: str | None,
    decimal: str | None,
    columns: Columns | None,
    notices: Notices,
) -> list[Page]:
    """The playbook's page for each closure asked about, or else all its pages."""

    def closure_of(text: str) -> Closure:
        faults = Notices()
        (closure,) = read_closures(question.network, text, faults)
        faults.raise_if_any()
        return closure

    if isinstance(source, Playbook):
        source = source.to_dict()
    closures = question.closures
    default = closures[0] if asked and len(closures) == 1 else None
    pages = read_playbook(
        source, question.network, question.schedule, closure_of, notices,
        default=default, columns=columns, encoding=encoding, decimal=decimal,
    )  # fmt: skip
    if not asked:
        if not pages:
            notices.error(Code.EMPTY, f"has no rows, so say which closure it is for, with {Fix('close')}")
        notices.raise_if_any()
        return pages
    if len(pages) == 1 and pages[0].closure not in closures:
        has = pages[0].closure.name
        wanted = listing([closure.name for closure in closures], 8, "or")
        notices.error(Code.CONTRADICTION, f"is a playbook for closing {has}, not {wanted}", field="closure")
    notices.raise_if_any()
    return [next((page for page in pages if page.closure == c), Page(c)) for c in closures]


def _left_out(question: Question, pages: list[Page]) -> list[str]:
    """The vertiports that a playbook of several closures says nothing of, although flights land there."""
    if len(pages) < 2:
        return []
    day, covered = question.schedule, {port for page in pages for port in page.closure}
    landed_at = {port for number in set(day.route.tolist()) for port in day.routes[number].stops[1:]}
    return sorted(landed_at - covered)


def _own_orders(question: Question, result: ClosureResult, flights: dict[str, int]) -> Briefing:
    playbook, index = _own_playbook(question, result.closed), question.network.index
    rows = (
        (start, end, flights[step.flight], step.leg, index[step.alternate])
        for start, end, step in playbook.instructions
        if step.alternate is not None
    )
    ground = ((start, end, flights[flight]) for start, end, flight in playbook.ground_orders)
    return Briefing(rows, Stretches([*playbook.ticks.tolist(), *playbook.undecided_ticks.tolist()]), ground)


def _own_playbook(question: Question, closure: Closure) -> Playbook:
    if not question.options.recover:
        return make_playbook(question, closure)
    if question.at is None:
        # Proving the fewest at every time can take minutes, and a replay only asks whether a plan is safe.
        groundings = find_groundings(question, closure, question.times, most_work=0)
    else:
        times = question.at, question.at + 1
        groundings = find_groundings(question, closure, times)
    return recovery_playbook(question, closure, groundings)


def _replay(
    day: Visits,
    question: Question,
    result: ClosureResult,
    plan: Briefing,
    page: Page | None,
    runs: int,
    rng: Random,
    pulse: Callable[[float], None],
) -> Replay:
    at, unsafe = question.at, Stretches([*result.ticks.tolist(), *result.undecided_ticks.tolist()])
    if page is None:
        orders = plan
        if question.options.recover:  # The plan may have run out of time where the verdict did not.
            unsafe = Stretches([*unsafe, *plan.no_plan])
    else:
        orders = Briefing((entry[:5] for entry in page.entries), Stretches(page.no_plan), page.ground)
    setting = Setting(day, result.closed, orders, unsafe, question.options.horizon)

    def failures(batch: Sequence[Run], done: float) -> list[Run]:
        failed = []
        for number, run in enumerate(batch):
            pulse(done + number / len(batch) / 2)
            if run.fly(setting):
                failed.append(run)
        return failed

    times = moments(setting) if at is None else np.array([at], np.int64)
    doubtful = within(times, unsafe)
    # However short the unsafe times are, a quarter of the runs look for a story there.
    hunting = runs if doubtful.all() else runs // 4 if doubtful.any() else 0
    audit = [*sharp_runs(times[~doubtful], runs - hunting, rng), *sharp_runs(times[doubtful], hunting, rng)]
    edits = []
    if page and at is None:
        to_come = [(max(start, day.now), end) for start, end in orders.differences(plan) if end > day.now]
        edits = edit_times(times, to_come, rng)
    most = max(runs, _EDIT_RUNS)
    audit += [Run(time, "aimed", rng.getrandbits(64)) for time in edits[:most]]
    found = failures(audit, 0)

    estimate, chanced = None, []
    if found or unsafe:
        proven = (
            page is None and question.options.rules == "standard" and all(r.time in unsafe for r in found)
        )
        drawn, share = Stretches([(day.now, day.end) if at is None else (at, at + 1)]), 1.0
        if proven and at is None:
            drawn = Stretches((start, min(end, day.end)) for start, end in unsafe)
            share = (sum(drawn.edges[1::2]) - sum(drawn.edges[::2])) / (day.end - day.now)
        chanced = failures(list(fair_runs(drawn, runs, rng)), 0.5)
        estimate = Estimate(runs, len(chanced), share)

    # A run that contradicts the verdict matters most; then one that chance itself produced.
    telling = min(chanced + found, key=lambda run: run.time in unsafe, default=None)
    story = None if telling is None else telling.story(setting, keep_time=at is not None)
    contradicts = telling is not None and telling.time not in unsafe
    untried = len(edits[most:])
    undecided = not result.safe and not len(result.ticks)
    return Replay(
        result.closed,
        result.safe,
        len(audit),
        len(found),
        estimate,
        story,
        contradicts,
        untried,
        undecided,
        bool(len(result.grounding_ticks)),
    )
