import zipfile

import polars as pl
import pytest

from vertisafe import load_network, load_schedule
from vertisafe.io import limits
from vertisafe.io.output import write_table
from vertisafe.model.time import DAY, LONGEST


def test_limits_are_above_what_is_promised():
    assert limits.MOST_ROWS >= 5_000_000
    assert limits.MOST_VERTIPORTS >= 10_000
    assert LONGEST >= 50 * 366 * DAY


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "parquet"])
def test_rows(tmp_path, network, refused, monkeypatch, suffix):
    path = tmp_path / f"t.{suffix}"
    monkeypatch.setattr(limits, "MOST_ROWS", 10)
    write_table(path, {"route": ["R1"] * 10, "departure": range(10)})
    assert len(load_schedule(path, network)) == 10
    for count in (11, 500):
        write_table(path, {"route": ["R1"] * count, "departure": range(count)})
        assert "limit of 10 " in refused(load_schedule, path, network)[0].message


def test_vertiports(data, refused, monkeypatch):
    monkeypatch.setattr(limits, "MOST_VERTIPORTS", 3)
    assert "limit of 3 vertiports" in refused(load_network, data)[0].message


def test_file_size_and_columns(file, network, refused):
    path = file("route,departure" + ",x" * 1000)
    assert "1,000 columns" in refused(load_schedule, path, network)[0].message
    with path.open("wb") as stream:
        stream.truncate(limits.MOST_BYTES + 1)
    assert "bytes" in refused(load_schedule, path, network)[0].message


def test_shared_lists_in_a_dict(refused):
    nested = ["x"]
    for _ in range(12):
        nested = [nested] * 10
    assert "values" in refused(load_network, {"vertiports": nested})[0].message


@pytest.mark.parametrize("name", ["deep.json", "deep.yaml"])
def test_deep_nesting(file, network, refused, name):
    path = file("[" * 200_000 + "]" * 200_000, name)
    assert "nested" in refused(load_network, path)[0].message
    assert "nested" in refused(load_schedule, path, network)[0].message


def test_zip_expansion(tmp_path, refused):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("small", b"0" * 10_000)
        archive.writestr("large", b"0" * 2**25)
        archive.writestr("odd", b"0", zipfile.ZIP_BZIP2)
    with limits.open_zip(tmp_path / "a.zip") as archive:
        assert limits.read_member(archive, "small") == b"0" * 10_000
        for name, words in [("large", "expands"), ("odd", "compression"), ("absent", "has no")]:
            assert words in refused(limits.read_member, archive, name)[0].message


def test_xml_entities(tmp_path, network, refused):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
            archive.writestr(name, '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
    assert "entities" in refused(load_schedule, tmp_path / "a.xlsx", network)[0].message


@pytest.mark.parametrize(("rows", "kind"), [(1, pl.String), (1000, pl.String), (1000, pl.Categorical)])
def test_parquet_expansion(tmp_path, network, refused, monkeypatch, rows, kind):
    monkeypatch.setattr(limits, "MOST_BYTES", 500_000)
    notes = pl.Series(["x" * (1_000_000 // rows)] * rows, dtype=kind)
    pl.DataFrame({"note": notes}).write_parquet(tmp_path / "t.parquet")
    assert "once expanded" in refused(load_schedule, tmp_path / "t.parquet", network)[0].message
