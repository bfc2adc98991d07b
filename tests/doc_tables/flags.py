"""The flags, from the commands as typer builds them."""

import re
from collections import Counter, defaultdict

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
    return f"all but {_listed(others)}" if len(others) < len(names) else _listed(names)


def shared():
    """Each flag that several of them take with one help text. Those with another text are marked."""
    commands = _day_commands()
    uses = defaultdict(dict)
    for name, command in commands.items():
        for flag in command.params:
            # What -o writes differs by command, even where the help is the same.
            if flag.param_type_name == "option" and "-o" not in flag.opts:
                uses[flag.opts[0]][name] = flag
    yield "Flag", "Commands", "Does"
    for spelling, flags in sorted(uses.items(), key=lambda use: (-len(use[1]), list(use[1]))):
        [((metavar, does), alike)] = Counter((f.metavar, f.help) for f in flags.values()).most_common(1)
        if alike < 2:
            continue
        takers = _takers(flags, commands)
        if differing := [name for name, flag in flags.items() if flag.help != does]:
            takers += f"; differs in {_listed(differing)}"
        usage = f"{spelling} {metavar}" if metavar else spelling
        yield f"`{usage}`", takers, re.sub(r"(?<!\S)--?[a-z][a-z-]*", r"`\g<0>`", does)
