"""Does every air taxi still have a pad if a vertiport closes at any moment?"""

from importlib import import_module

# Not from `typing`: the command cannot catch Ctrl-C until this module has loaded.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from vertisafe._compiling import compile_engine as compile_engine
    from vertisafe.analysis.alternates import Alternate as Alternate
    from vertisafe.analysis.alternates import Alternates as Alternates
    from vertisafe.analysis.alternates import LegAlternates as LegAlternates
    from vertisafe.analysis.alternates import alternates as alternates
    from vertisafe.analysis.barred import Barred as Barred
    from vertisafe.analysis.orders import Diversion as Diversion
    from vertisafe.analysis.orders import Hold as Hold
    from vertisafe.analysis.overloads import Overload as Overload
    from vertisafe.analysis.plan import GroundOrder as GroundOrder
    from vertisafe.analysis.plan import Instruction as Instruction
    from vertisafe.analysis.plan import Plan as Plan
    from vertisafe.analysis.plan import Playbook as Playbook
    from vertisafe.analysis.plan import plan as plan
    from vertisafe.analysis.recovery import Grounding as Grounding
    from vertisafe.analysis.results import ClosureResult as ClosureResult
    from vertisafe.analysis.results import Interval as Interval
    from vertisafe.analysis.results import Limit as Limit
    from vertisafe.analysis.results import Margin as Margin
    from vertisafe.analysis.results import Tolerance as Tolerance
    from vertisafe.analysis.results import Verification as Verification
    from vertisafe.analysis.shortage import Shortage as Shortage
    from vertisafe.analysis.verify import verify as verify
    from vertisafe.certifying.certificate import certificate as certificate
    from vertisafe.certifying.certificate import save_certificate as save_certificate
    from vertisafe.generate.city import generate_city as generate_city
    from vertisafe.generate.flights import generate_schedule as generate_schedule
    from vertisafe.impacts.compare import compare as compare
    from vertisafe.impacts.comparison import Comparison as Comparison
    from vertisafe.impacts.driver import impact as impact
    from vertisafe.impacts.result import Impact as Impact
    from vertisafe.io import InputWarning as InputWarning
    from vertisafe.io.day import load_day as load_day
    from vertisafe.io.day_workbook import save_day as save_day
    from vertisafe.io.importers.gtfs.convert import import_gtfs as import_gtfs
    from vertisafe.io.importers.sites import build_network as build_network
    from vertisafe.io.importers.timetable import import_timetable as import_timetable
    from vertisafe.io.importers.vertisim import import_vertisim as import_vertisim
    from vertisafe.io.network.reader import load_network as load_network
    from vertisafe.io.network.writer import save_network as save_network
    from vertisafe.io.schedule.demand import load_demand as load_demand
    from vertisafe.io.schedule.reader import load_schedule as load_schedule
    from vertisafe.io.schedule.writer import save_schedule as save_schedule
    from vertisafe.model.closure import Closure as Closure
    from vertisafe.model.network import Network as Network
    from vertisafe.model.problems import InputError as InputError
    from vertisafe.model.problems import Problem as Problem
    from vertisafe.model.schedule import Demand as Demand
    from vertisafe.model.schedule import Schedule as Schedule
    from vertisafe.remedies.booking.bookings import Bookings as Bookings
    from vertisafe.remedies.booking.bookings import Refused as Refused
    from vertisafe.remedies.booking.demand import Timetable as Timetable
    from vertisafe.remedies.booking.demand import schedule_demand as schedule_demand
    from vertisafe.remedies.pads.fewest import Pads as Pads
    from vertisafe.remedies.pads.fewest import fewest_pads as fewest_pads
    from vertisafe.remedies.repair.driver import Repair as Repair
    from vertisafe.remedies.repair.driver import repair as repair
    from vertisafe.replanning.driver import replan as replan
    from vertisafe.replanning.result import Replan as Replan
    from vertisafe.simulation.driver import simulate as simulate
    from vertisafe.simulation.replay.story import Story as Story
    from vertisafe.simulation.result import Estimate as Estimate
    from vertisafe.simulation.result import Replay as Replay
    from vertisafe.simulation.result import Simulation as Simulation
    from vertisafe.views.charts import plot as plot
    from vertisafe.views.charts import plot_data as plot_data
    from vertisafe.views.report import report as report

__version__ = "0.3.0"

# Loaded on first use: numba and polars would cost `vertisafe --help` a second.
_HOMES = {
    "Alternate": "analysis.alternates",
    "Alternates": "analysis.alternates",
    "Barred": "analysis.barred",
    "Bookings": "remedies.booking.bookings",
    "Refused": "remedies.booking.bookings",
    "Closure": "model.closure",
    "ClosureResult": "analysis.results",
    "Comparison": "impacts.comparison",
    "Demand": "model.schedule",
    "Diversion": "analysis.orders",
    "Estimate": "simulation.result",
    "GroundOrder": "analysis.plan",
    "Grounding": "analysis.recovery",
    "Hold": "analysis.orders",
    "Impact": "impacts.result",
    "InputError": "model.problems",
    "InputWarning": "io",
    "Instruction": "analysis.plan",
    "Interval": "analysis.results",
    "LegAlternates": "analysis.alternates",
    "Limit": "analysis.results",
    "Margin": "analysis.results",
    "Network": "model.network",
    "Overload": "analysis.overloads",
    "Pads": "remedies.pads.fewest",
    "Plan": "analysis.plan",
    "Playbook": "analysis.plan",
    "Problem": "model.problems",
    "Repair": "remedies.repair.driver",
    "Replan": "replanning.result",
    "Replay": "simulation.result",
    "Schedule": "model.schedule",
    "Shortage": "analysis.shortage",
    "Simulation": "simulation.result",
    "Story": "simulation.replay.story",
    "Timetable": "remedies.booking.demand",
    "Tolerance": "analysis.results",
    "Verification": "analysis.results",
    "alternates": "analysis.alternates",
    "build_network": "io.importers.sites",
    "certificate": "certifying.certificate",
    "compare": "impacts.compare",
    "compile_engine": "_compiling",
    "fewest_pads": "remedies.pads.fewest",
    "generate_city": "generate.city",
    "generate_schedule": "generate.flights",
    "impact": "impacts.driver",
    "import_gtfs": "io.importers.gtfs.convert",
    "import_timetable": "io.importers.timetable",
    "import_vertisim": "io.importers.vertisim",
    "load_day": "io.day",
    "load_demand": "io.schedule.demand",
    "load_network": "io.network.reader",
    "load_schedule": "io.schedule.reader",
    "plan": "analysis.plan",
    "plot": "views.charts",
    "plot_data": "views.charts",
    "repair": "remedies.repair.driver",
    "replan": "replanning.driver",
    "report": "views.report",
    "save_certificate": "certifying.certificate",
    "save_day": "io.day_workbook",
    "save_network": "io.network.writer",
    "save_schedule": "io.schedule.writer",
    "schedule_demand": "remedies.booking.demand",
    "simulate": "simulation.driver",
    "verify": "analysis.verify",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> "Any":
    if name not in _HOMES:
        raise AttributeError(f"module 'vertisafe' has no attribute {name!r}")
    return getattr(import_module(f"vertisafe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
