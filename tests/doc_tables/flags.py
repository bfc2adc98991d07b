"""The flags, from the commands as typer builds them."""

import re
from collections import defaultdict

from typer.main import get_command

from vertisafe.cli import app


def _day_commands():
    """The commands that read a day, by name."""
    commands = get_command(app).commands
    return {name: c for name, c in commands.items() if any("--outages" in p.opts for p in c.params)}


def _listed(names):
    return ", ".join(f"`{name}`" for name in names)


def _takers(names, everyone):
    others = [name for name in everyone if name not in names]
    if not others:
        return "all"
    return f"not {_listed(others)}" if len(others) < len(names) else _listed(names)


def shared():
    """Each flag that several of them take in one meaning, which is to say with one help text."""
    commands = _day_commands()
    takers = defaultdict(list)
    for name, command in commands.items():
        for flag in command.params:
            if flag.param_type_name == "option":
                takers[f"{flag.opts[0]} {flag.metavar or ''}".strip(), flag.help].append(name)
    most_first = sorted(takers.items(), key=lambda item: (-len(item[1]), item[1]))
    yield "Flag", "Commands", "Does"
    seen = set()
    for (usage, does), names in most_first:
        flag = usage.split()[0]
        # What -o writes differs by command, even where the help is the same.
        if len(names) > 1 and flag not in seen and flag != "-o":
            seen.add(flag)
            yield f"`{usage}`", _takers(names, commands), re.sub(r"(?<!\S)--?[a-z][a-z-]*", r"`\g<0>`", does)
