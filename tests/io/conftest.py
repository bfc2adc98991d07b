import pytest

from vertisafe import InputError, load_network
from vertisafe.model.spelling import IN_COMMAND


@pytest.fixture(autouse=True)
def messages_name_flags():
    """These tests see options as the command names them. `test_spelling.py` has the keywords."""
    token = IN_COMMAND.set(True)
    yield
    IN_COMMAND.reset(token)


@pytest.fixture
def data():
    return {
        "ground_time": 1,
        "vertiports": [{"id": id, "pads": 2} for id in ("A", "B", "Zürich Süd", "007")],
        "links": [
            {"from": "A", "to": "B", "min_time": 2, "max_time": 3},
            {"from": "B", "to": "A", "min_time": 2, "max_time": 3},
            {"from": "B", "to": "007", "min_time": 4, "max_time": 5},
            {"from": "A", "to": "Zürich Süd", "min_time": 0, "max_time": 1},
        ],
        "routes": [{"id": "R1", "stops": ["A", "B", "007"]}, {"id": "back", "stops": ["B", "A"]}],
    }


@pytest.fixture
def network(data):
    return load_network(data)


@pytest.fixture
def file(tmp_path):
    def write(content, name="flights.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def refused():
    def problems(function, *arguments):
        with pytest.raises(InputError) as caught:
            function(*arguments)
        return caught.value.problems

    return problems
