"""Every kind of result, and the one function that describes it. A new kind needs only its line here."""

from functools import singledispatch

from vertisafe.views.answer import Answer


@singledispatch
def describe(result: object) -> Answer:
    raise TypeError(f"{type(result).__name__} is not a result")
