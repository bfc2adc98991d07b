"""A service in this process, asked over HTTP, and the command's answer on its workbook."""

import json
from contextlib import ExitStack, closing

from fastapi.testclient import TestClient

import vertisafe
from vertisafe.service.app import make_app
from vertisafe.service.day import Day

NETWORK = """
ground_time: 10
vertiports: [{id: A, pads: 9}, {id: B, pads: 1}, {id: C, pads: 9}]
links:
  - {from: A, to: B, min_time: 10, max_time: 10}
  - {from: B, to: A, min_time: 10, max_time: 10, backups: [C]}
  - {from: A, to: C, min_time: 10, max_time: 10, backups: [B]}
  - {from: C, to: A, min_time: 10, max_time: 10}
"""
_COMPARED = ("verdict", "now", "flights", "barred", "overdue", "overloads")


def table(flights):
    """From `F1 A C 08:00 N1; ...`."""
    fields = ("flight", "origin", "destination", "departure", "aircraft")
    return [dict(zip(fields, [*one.split(), ""], strict=False)) for one in flights.split(";")]


def essence(verdict):
    unsafe = [(one["closed"], one["safe"], one["unsafe"]) for one in verdict["closures"]]
    return {key: verdict[key] for key in _COMPARED} | {"closures": unsafe}


class Desk:
    def __init__(self, folder, flights, network=NETWORK, terms=None, **facts):
        self.folder, self.terms, self._open = folder, terms or {}, ExitStack()
        folder.mkdir(exist_ok=True)
        (folder / "network.yaml").write_text(network)
        self.network = vertisafe.load_network(folder / "network.yaml")
        self._rows, self._facts = table(flights) if isinstance(flights, str) else flights, facts
        self.restart()

    def restart(self):
        self.close()
        schedule = vertisafe.load_schedule(self._rows, self.network, **self._facts)
        self.day = Day(self.network, schedule, self.folder / "day.db", self.terms, False)
        self._open.enter_context(closing(self.day))
        self.client = self._open.enter_context(TestClient(make_app(self.day)))

    def close(self):
        self._open.close()

    def send(self, line, body=None, status=None, **headers):
        """`line` is as in `POST flights`. Without a `status`, any success will do."""
        method, path = line.split(" ", 1)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        answer = self.client.request(method, f"/v1/{path}", json=body, headers=headers)
        assert answer.is_success if status is None else answer.status_code == status, answer.text
        return answer.json()

    def get(self, path):
        return self.send(f"GET {path}")

    def report(self, text, status=None, method="POST"):
        """As in `F1 divert 08:05 B`."""
        fields = ("flight", "event", "time", "vertiport")
        return self.send(f"{method} events", [dict(zip(fields, text.split(), strict=False))], status)

    def book(self, text, status=None, headers=None, **more):
        body = {field: value for field, value in table(text)[0].items() if value}
        return self.send("POST flights", body | more, status, **(headers or {}))

    def flying(self, field="flight"):
        return [flight[field] for flight in self.get("flights")["flights"]]

    def export(self, query=""):
        answer = self.client.get(f"/v1/day.xlsx{query}")
        assert answer.is_success, answer.text
        (self.folder / "day.xlsx").write_bytes(answer.content)
        return self.folder / "day.xlsx"

    def agreed(self, run, *flags):
        """The verdict, which must also be the command's on the workbook."""
        own, result = self.get("verdict"), run("verify", self.export(), "--json", *flags)
        assert result.exit_code in (0, 1), result.stdout + result.stderr
        assert essence(json.loads(result.stdout)) == essence(own)
        return own["verdict"]
