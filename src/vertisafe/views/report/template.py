"""A template with its style and script inside, so that the page needs no other file."""

import base64
import hashlib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

import jinja2

import vertisafe


def fill(template: str, styles: Sequence[str], scripts: Sequence[str], /, **values: object) -> str:
    """The scripts, named without `.js`, become one module. Its hash lets the page forbid any other."""
    script = "\n".join(_read(f"{name}.js") for name in scripts)
    return (
        _environment()
        .get_template(template)
        .render(
            version=vertisafe.__version__,
            style="\n".join(map(_read, styles)),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            **values,
        )
    )


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(_read),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
