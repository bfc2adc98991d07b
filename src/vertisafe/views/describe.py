"""Every kind of result, and the one function that describes it. A new kind needs only its line here."""

from functools import singledispatch

from vertisafe.views.answer import Answer
from vertisafe.views.plan import describe_plan
from vertisafe.views.playbook import describe_playbook, describe_playbooks
from vertisafe.views.verdict import describe_verification


@singledispatch
def describe(result: object) -> Answer:
    raise TypeError(f"{type(result).__name__} is not a result")


describe.register(describe_verification)
describe.register(describe_plan)
describe.register(describe_playbook)
describe.register(describe_playbooks)
