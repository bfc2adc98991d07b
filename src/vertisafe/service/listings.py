"""The routes that list what the service has been told."""

from dataclasses import replace
from typing import Annotated, Any

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Query, Response

from vertisafe.model.facts import Shutdown
from vertisafe.model.schedule import Outage, Schedule
from vertisafe.model.time import Notation, to_ticks
from vertisafe.service import write_answers as answers
from vertisafe.service import write_bodies as shapes
from vertisafe.service.day import Day, Held
from vertisafe.service.failures import answer
from vertisafe.service.records import flight_record, report_record, span_record

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_WORKBOOK: dict[int | str, dict[str, Any]] = {
    200: {"content": {_XLSX: {"schema": {"type": "string", "format": "binary"}}}}
}


def add_listings(routes: APIRouter, day: Day) -> None:
    workbooks = CapacityLimiter(1)

    @routes.get("/v1/flights", response_model=answers.Flights)
    def flights() -> Response:
        """The flights that fly, those that do not, and the aircraft that have none."""
        held = day.snapshot()
        flying, planned = held.schedule, held.told.planned
        found = {
            "flights": [flight_record(flying, row) for row in range(len(flying))],
            "cancelled": [flight_record(planned, planned.rows[flight]) for flight in held.told.cancelled],
            "stranded": [flight_record(planned, planned.rows[flight]) for flight in flying.stranded],
            "parked": [{"aircraft": one.aircraft, "vertiport": one.vertiport} for one in flying.parked],
        }
        return tagged(held, found)

    @routes.get("/v1/events", response_model=answers.Events)
    def events() -> Response:
        """The reports that stand."""
        held = day.snapshot()
        return tagged(held, {"events": list(map(report_record, held.told.reports))})

    @routes.get("/v1/shutdowns", response_model=answers.Shutdowns)
    def shutdowns() -> Response:
        """Each as it was told, even where two overlap."""
        held = day.snapshot()
        rows = [span_row(id, one, held.schedule.notation) for id, one in held.told.shutdowns.items()]
        return tagged(held, {"shutdowns": rows})

    @routes.get("/v1/outages", response_model=answers.Outages)
    def outages() -> Response:
        """Pads that are out of use."""
        held = day.snapshot()
        rows = [span_row(id, one, held.schedule.notation) for id, one in held.told.outages.items()]
        return tagged(held, {"outages": rows})

    @routes.get("/v1/history", response_model=answers.History)
    def history(query: Annotated[shapes.HistoryQuery, Query()]) -> Response:
        """Every change and when it came, also those that were corrected or withdrawn."""
        held = day.snapshot()
        entries = day.history.entries[query.since : held.version]
        return tagged(held, {"history": [entry.to_dict() for entry in entries]})

    @routes.get("/v1/day.xlsx", response_class=Response, responses=_WORKBOOK)
    async def workbook(query: Annotated[shapes.DayQuery, Query()]) -> Response:
        """The whole day, as a workbook that the command reads."""
        held = day.snapshot()
        schedule = _with_nights_of_the_files(held) if query.tomorrow else held.schedule

        def write() -> bytes:
            from vertisafe.io.day_workbook import day_bytes

            return day_bytes(day.network, schedule, tomorrow=query.tomorrow)

        name = "tomorrow" if query.tomorrow else "day"
        headers = {"etag": f'"{held.version}"', "content-disposition": f'attachment; filename="{name}.xlsx"'}
        return Response(await to_thread.run_sync(write, limiter=workbooks), 200, headers, _XLSX)


def _with_nights_of_the_files(held: Held) -> Schedule:
    """A place for the night that was set during the day, as every replan does, is only for tonight."""
    nights = {one.aircraft: one.night for one in held.told.first.planned.fleet}
    fleet = tuple(replace(one, night=nights.get(one.aircraft)) for one in held.schedule.fleet)
    return replace(held.schedule, fleet=fleet)


def tagged(held: Held, data: dict[str, Any], status: int = 200) -> Response:
    response = answer(held, data, status)
    response.headers["etag"] = f'"{held.version}"'
    return response


def span_row(id: str, span: Shutdown | Outage, notation: Notation) -> dict[str, Any]:
    row = {"id": id, **span_record(span)}
    end_text = None if row["end"] is None else notation.format(to_ticks(row["end"]))
    start = span.start if notation.origin else max(span.start, 0)
    return row | {"start_text": notation.format(start), "end_text": end_text}
