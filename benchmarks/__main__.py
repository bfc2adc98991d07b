"""Runs the parts named on the command line, or all, and prints Markdown."""

import platform
import sys
from importlib import import_module
from importlib.metadata import version

import vertisafe
from benchmarks.measure import OUTPUT
from benchmarks.workloads import paper
from vertisafe import _jit
from vertisafe._threads import cores

PARTS = (
    "scaling",
    "cities",
    "commands",
    "first_runs",
    "remedies",
    "sites",
    "recovery",
    "certificates",
    "replan",
    "impact",
    "service",
    "released",
    "reading",
)

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"unknown part {unknown.pop()}; the parts are {', '.join(PARTS)}")
_jit.mode = "always"
OUTPUT.mkdir(parents=True, exist_ok=True)
libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "highspy", "polars"))
print(f"{cores()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}")
vertisafe.verify(*paper(20))
for part in sys.argv[1:] or PARTS:
    import_module(f"benchmarks.{part}").run()
