"""From the ways in which users name closures to checked ones."""

from collections.abc import Iterable, Mapping

from vertisafe.io.names import Names
from vertisafe.model.closure import Closure
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import is_whole

OneClosure = str | Mapping[str, int]
Close = OneClosure | Iterable[OneClosure] | None


def read_closures(network: Network, close: Close, notices: Notices) -> list[Closure]:
    asked = [close] if isinstance(close, str | Mapping) or not isinstance(close, Iterable) else list(close)
    if not asked:
        notices.error(
            Code.BAD_OPTION, "names no closure; leave it out to check every vertiport", field="close"
        )
    names = Names.of_vertiports(network)
    return [_read_closure(network, names, one, notices) for one in asked]


def _read_closure(network: Network, names: Names, asked: object, notices: Notices) -> Closure:
    if not asked or not isinstance(asked, str | Mapping):
        notices.error(
            Code.BAD_OPTION,
            "must be text such as 'A', 'A+B' or 'A=2', or a dict",
            field="close",
            value=repr(asked),
        )
        return Closure()
    closure: dict[str, int] = {}
    for name, left in _split(names, asked) if isinstance(asked, str) else asked.items():
        port = names.find(str(name))
        if port is None:
            message, hint = names.unknown(str(name)), names.near(str(name))
            notices.error(Code.UNKNOWN_ID, message, field="close", value=name, suggestion=hint)
        elif port in closure:
            notices.error(Code.BAD_OPTION, f"names {port} twice", field="close", value=asked)
        elif not is_whole(left):
            notices.error(
                Code.BAD_OPTION,
                f"the pads left at {port} must be a whole number from 0",
                field="close",
                value=left,
            )
        elif (pads := network.vertiport(port).pads) is not None and int(left) > pads:
            notices.error(
                Code.BAD_OPTION, f"cannot leave {left} pads at {port}, which has {pads}", field="close"
            )
        else:
            closure[port] = int(left)
    return Closure(closure)


def _split(names: Names, text: str) -> list[tuple[str, object]]:
    """The parts of `A+B=2`. An id may itself hold `+` or `=`, so the longest known id wins."""
    pieces, parts = text.split("+"), []
    while pieces:
        guesses = ((count, _part(names, "+".join(pieces[:count]))) for count in range(len(pieces), 0, -1))
        known = ((count, part) for count, part in guesses if names.find(part[0]))
        count, part = next(known, (1, _part(names, pieces[0])))
        parts.append(part)
        del pieces[:count]
    return parts


def _part(names: Names, text: str) -> tuple[str, object]:
    if names.find(text) or "=" not in text:
        return text, 0
    name, _, left = text.rpartition("=")
    if "+" in left:
        return text, 0
    return name, int(left) if left.strip().isdecimal() and len(left) < 19 else left
