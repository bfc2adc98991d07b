"""Writes a release's expected/ and written/ from the vertisafe on the path, which must be that release."""

import contextlib
import json
import shutil
import sys
import tempfile

import vertisafe
from tests.release import attributes, classes, serving, surface
from tests.release.surface import FIRST, HERE

TABLES = ("csv", "tsv", "xlsx", "json", "parquet")


@contextlib.contextmanager
def beside_the_inputs():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(HERE / "inputs", folder, dirs_exist_ok=True)
        yield


def write_files(folder):
    for name, flights in (("network", "flights"), ("city", "city"), ("zoned", "dated")):
        network = vertisafe.load_network(f"{name}.yaml")
        schedule = vertisafe.load_schedule(f"{flights}.csv", network)
        for suffix in ("yaml", "json"):
            vertisafe.save_network(network, folder / f"network-{name}.{suffix}")
        for suffix in TABLES:
            vertisafe.save_schedule(schedule, folder / f"schedule-{name}.{suffix}")
    for suffix in TABLES:
        surface.outcome(f"plan network.yaml flights.csv --close v5 -o playbook-network.{suffix}")
        shutil.copy(f"playbook-network.{suffix}", folder)
    surface.outcome("build sites.csv --range 40 --reserve 25 -o network-built.yaml")
    shutil.copy("network-built.yaml", folder)


def record_service(folder):
    with serving.serve(*serving.DAY) as client:
        found = {
            "routes": serving.routes(client),
            "changes": serving.answers(client, serving.CHANGES),
            "questions": serving.answers(client, serving.QUESTIONS),
        }
    with serving.serve(*serving.BY_THE_CLOCK) as client:
        serving.answers(client, [serving.CLOCKED])
        found["by_the_clock"] = serving.booked(client)
    for store in ("day.db", "clock.db"):
        shutil.copy(store, folder)
    return found


def main(release):
    expected, written = HERE / "expected" / release, HERE / "written" / release
    expected.mkdir()
    written.mkdir()

    def store(name, entries):
        lines = [f"{json.dumps(key)}: {json.dumps(surface.plain(value))}" for key, value in entries.items()]
        (expected / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

    with beside_the_inputs():
        write_files(written)
        store("programs", {program.__name__: program() for program in attributes.PROGRAMS})
        store(
            "classes",
            classes.survey(classes.first_objects() if release == FIRST else classes.second_objects()),
        )
    first, _, later = (HERE / "commands.txt").read_text().partition("\n\n")
    outcomes = {}
    for line in first.splitlines() + ([] if release == FIRST else later.splitlines()):
        with beside_the_inputs():
            outcomes[line] = surface.outcome(line)
    store("outcomes", outcomes)
    store("names", {"exported": vertisafe.__all__})
    store("functions", {name: surface.parameters(each) for name, each in surface.functions().items()})
    store("commands", surface.commands())
    # The first release could not read its own JSON playbook, which must hold what the CSV one does.
    stand_ins = {"playbook-network.json": "playbook-network.csv"} if release == FIRST else {}
    names = sorted(path.name for path in written.iterdir())
    store("contents", {name: surface.content(written / stand_ins.get(name, name)) for name in names})
    if release != FIRST:
        with beside_the_inputs():
            store("service", record_service(written))


if __name__ == "__main__":
    main(sys.argv[1])
