import gc
import os
from functools import cache

import pytest
import typer.testing

import vertisafe
from tests.support import EXAMPLES

# Thousands of small cases pay for compiling. Set VERTISAFE_JIT=never for a debugger or coverage.
os.environ.setdefault("VERTISAFE_JIT", "always")
# Building the commands for each run, and collecting garbage often, took a quarter of the suite's time.
typer.testing._get_command = cache(typer.testing._get_command)
gc.set_threshold(100_000)


def pytest_configure(config):
    # Compile once, before the workers start, and not once in each.
    if not hasattr(config, "workerinput") and getattr(config.option, "numprocesses", None):
        network = vertisafe.load_network(EXAMPLES / "network.yaml")
        vertisafe.plan(network, vertisafe.load_schedule(EXAMPLES / "flights.csv", network), close="v5", at=40)


@pytest.fixture(autouse=True)
def no_grid_unless_asked(monkeypatch):
    """A report's grid takes seconds, so only a test that gives `grid_time` gets one."""
    monkeypatch.setattr("vertisafe.views.report.page.GRID_PER_REMEDY_TIME", 0)


@pytest.fixture
def example():
    network = vertisafe.load_network(EXAMPLES / "network.yaml")
    return network, vertisafe.load_schedule(EXAMPLES / "flights.csv", network)


@pytest.fixture
def run():
    """Runs the command in this process. The result has `exit_code`, `stdout` and `stderr`."""
    from vertisafe.cli import app

    runner = typer.testing.CliRunner()
    return lambda *words, **options: runner.invoke(app, [str(word) for word in words], **options)
