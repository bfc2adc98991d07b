"""Every kind of result, and the one function that describes it. A new kind needs only its line here."""

from functools import singledispatch

from vertisafe.views.alternates import describe_alternates
from vertisafe.views.answer import Answer
from vertisafe.views.comparison import describe_comparison
from vertisafe.views.impact import describe_impact
from vertisafe.views.plan import describe_plan
from vertisafe.views.playbook import describe_playbook, describe_playbooks
from vertisafe.views.remedies import describe_pads, describe_repair, describe_timetable
from vertisafe.views.replan import describe_replan
from vertisafe.views.simulation import describe_simulation
from vertisafe.views.verdict import describe_verification


@singledispatch
def describe(result: object) -> Answer:
    raise TypeError(f"{type(result).__name__} is not a result")


describe.register(describe_verification)
describe.register(describe_plan)
describe.register(describe_playbook)
describe.register(describe_playbooks)
describe.register(describe_alternates)
describe.register(describe_pads)
describe.register(describe_repair)
describe.register(describe_timetable)
describe.register(describe_replan)
describe.register(describe_impact)
describe.register(describe_comparison)
describe.register(describe_simulation)
