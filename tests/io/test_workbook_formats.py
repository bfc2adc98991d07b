"""Cell types, number formats and file formats. xlwt and pyxlsbwriter wrote the files in workbooks/."""

import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from vertisafe import load_schedule
from vertisafe.io.tables.reader import read_table
from vertisafe.io.tables.workbooks.formats import BUILT_IN, ZERO_1900, formatter
from vertisafe.model.notices import Notices

BOOKS = Path(__file__).parent / "workbooks"
FAULTS = Path(__file__).parents[1] / "faults"
STRICT = "http://purl.oclc.org/ooxml"


def read(path):
    notices = Notices()
    doubts = notices.doubts
    table = read_table(path, notices, expected=["aircraft", "route", "departure"])
    return dict(zip(table.headers, (column.to_list() for column in table.columns), strict=True)), doubts


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def text(*words):
    return "".join(f'<c t="inlineStr"><is><t>{word}</t></is></c>' for word in words)


@pytest.fixture
def xlsx(tmp_path):
    """A strict workbook without cell addresses, whose parts have unusual names. Style 1 is struck through."""

    def write(*rows, settings="", merged=""):
        link = f'<Relationship Id="{{0}}" Type="{STRICT}/officeDocument/relationships/{{0}}" Target="{{1}}"/>'
        space = f'xmlns="{STRICT}/spreadsheetml/main" xmlns:r="{STRICT}/officeDocument/relationships"'
        links = link.format("worksheet", "..\\My%20Sheet.xml") + link.format("styles", "/LOOK.xml")
        body = "".join(row if row.startswith("<row") else f"<row>{row}</row>" for row in rows)
        merges = "".join(f'<mergeCell ref="{span}"/>' for span in merged.split())
        parts = {
            "_rels/.rels": f"<Relationships>{link.format('officeDocument', '/a/b.xml')}</Relationships>",
            "a/_rels/b.xml.rels": f"<Relationships>{links}</Relationships>",
            "a/b.xml": f'<workbook {space}>{settings}<sheet name="s" r:id="worksheet"/></workbook>',
            "look.xml": f"<styleSheet {space}><fonts><font/><font><strike/></font></fonts>"
            '<cellXfs><xf/><xf fontId="1"/></cellXfs></styleSheet>',
            "my sheet.xml": f"<worksheet {space}><sheetData>{body}</sheetData>{merges}</worksheet>",
        }
        return zipped(tmp_path / "book.xlsx", parts)

    return write


@pytest.mark.parametrize(
    ("folder", "book", "code"),
    [
        ("wide-merge", "wide", 1),
        ("wide-merge", "narrow", 1),
        ("emoji-escape", "emoji", 0),
        *[("package-layout", book, 0) for book in ("backslash", "case", "renamed")],
    ],
)
def test_verdicts(run, folder, book, code):
    folder = FAULTS / f"xlsx-{folder}"
    assert run("verify", folder / "net.yaml", folder / f"{book}.xlsx").exit_code == code


def test_text_formulas_need_a_result():
    assert read(FAULTS / "xlsx-str-formula/cached.xlsx")[1] == []
    (doubt,) = read(FAULTS / "xlsx-str-formula/uncached.xlsx")[1]
    assert (doubt.row, doubt.field, "no stored result" in doubt.message) == (2, "aircraft", True)


def test_cell_types(xlsx):
    seen = {
        '<c t="b"><v>1</v></c>': "true",
        '<c t="e"><v>#REF!</v></c>': "#REF!",
        '<c t="d"><v>2026-01-02</v></c>': "2026-01-02",
        '<c t="d"><v>2026-01-02T08:14:59.99999999968</v></c>': "2026-01-02T08:15:00",
        '<c t="d"><v>08:14:59.99999999968</v></c>': "8:15:00",
        '<c t="d"><v>1899-12-30T08:15:00Z</v></c>': "8:15:00",
        '<c t="d"><v>1900-01-01T01:00:00</v></c>': "25:00:00",
        '<c t="d"><v>PT25H</v></c>': "25:00:00",
        '<c t="inlineStr"><is><r><t>東</t></r><r><t>京</t></r><rPh><t>とう</t></rPh></is></c>': "東京",
        text("_xD83D__xDE81__x005F_x0041_"): "🚁_x0041_",
        '<c t="str"><f>A1</f><v></v></c>': "",
        '<c t="b"><f>A1</f></c>': "#UNCALCULATED",
        '<c t="e"><f>A1</f><v/></c>': "#UNCALCULATED",
        '<c><f t="shared" si="0"/></c>': "#UNCALCULATED",
    }
    columns, _ = read(xlsx(text("n", "cell"), *(text("x") + cell for cell in seen)))
    assert columns["cell"] == list(seen.values())


def test_an_array_formula_without_a_result_covers_its_range(xlsx):
    first = text("R1") + '<c t="str"><f t="array" ref="B2:B3">X</f></c>'
    columns, _ = read(xlsx(text("route", "aircraft"), first, text("R1"), text("R1", "N1")))
    assert columns["aircraft"] == ["#UNCALCULATED", "#UNCALCULATED", "N1"]


@pytest.mark.parametrize(
    ("row", "merged", "words"),
    [
        (text("R1") + '<c t="e"><v>#N/A</v></c>', "", "error value #N/A"),
        (text("R1") + '<c s="1"><v>7</v></c>', "", "struck-through"),
        (text("R1") + '<c t="inlineStr"><is><r><rPr><strike/></rPr><t>N</t></r></is></c>', "", "struck"),
        (f'<row hidden="1">{text("R1", "N1")}</row>', "", "hidden or filtered"),
        (text("R1"), "A2:B2", "merged across"),
    ],
)
def test_doubts(xlsx, row, merged, words):
    (doubt,) = read(xlsx(text("route", "aircraft"), row, merged=merged))[1]
    assert (doubt.row, words in doubt.message) == (2, True)


@pytest.mark.parametrize(
    ("code", "doubted"), [('0.0 "h"', 1), ('General" sec"', 1), ('0 "min"', 0), ('0000" hrs"', 0), ("h", 0)]
)
def test_a_unit_that_only_the_format_shows(tmp_path, code, doubted):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        book.add_worksheet().write_column("A1", ["departure", 2], book.add_format({"num_format": code}))
    assert [doubt.field for doubt in read(tmp_path / "t.xlsx")[1]] == ["departure"] * doubted


def test_marks_on_remarks_are_no_doubt(xlsx):
    path = xlsx(text("route", "remarks"), text("R1") + '<c s="1" t="e"><v>#N/A</v></c>', merged="B2:D2")
    assert read(path)[1] == []


def test_a_header_two_rows_high(xlsx):
    path = xlsx(text("aircraft"), "<c/>" + text("route", "departure"), text("N1", "R1", "5"), merged="A1:A2")
    assert read(path) == ({"aircraft": ["N1"], "route": ["R1"], "departure": ["5"]}, [])


@pytest.mark.parametrize(
    ("code", "number", "shown"),
    [
        *[(BUILT_IN[id], 0.34375, "8:15:00") for id in (18, 32, 35, 45, 55, 75, 76, 78, 79, 80)],
        *[(BUILT_IN[id], 46024, "2026-01-02") for id in (14, 27, 36, 58, 71, 74, 81)],
        ("ช:นน", 0.5, "12:00:00"),
        ("[$-x-systime]h:mm:ss\\ AM/PM", 0.5, "12:00:00"),
        ("[$-411]ggge", 46024, "2026-01-02"),
        ("mm:ss.00", 1 / 1440, "0:01:00"),
        ('[=0]"-";h:mm', 0.5, "12:00:00"),
        ('h:mm;;"-"', 0, "0:00:00"),
        ("[<1]h:mm;0", 5, "5"),
        ("[>=1]0;h:mm", 0.5, "12:00:00"),
        ("[Blue][$-409]0000_);@", 815, "0815"),
        ('0000" hrs"', 815, "0815"),
        ('#0"h"00', 815, "08:15"),
        ("00\\.00", 815, "08:15"),
        ("00\\:00\\:00", 81530, "08:15:30"),
        ('0.0" h"', 1.5, "1.5"),
        ('General" sec"', 90, "90"),
        ("0 min", 12, "12"),
        ("0.00E+00", 1500, "1500"),
        ("Standard", 12, "12"),
        ("G/標準", 12, "12"),
        (";;;", 12, "12"),
    ],
)
def test_number_formats(code, number, shown):
    assert formatter(code, ZERO_1900)(float(number)) == shown


@pytest.mark.parametrize("system", [1900, 1904])
def test_xls_cells(system):
    times = ["8:15:00", "24:00:00", "25:00:00", "25:00:00", "2026-01-02T08:15:00", "2026-01-02"]
    assert read(BOOKS / f"cells-{system}.xls")[0]["cell"][:8] == [*times, "7", "true"]


def test_an_empty_xls_cell_is_a_doubt_only_if_the_file_has_errors():
    columns, doubts = read(BOOKS / "plan.xls")
    assert (columns["aircraft"], doubts) == (["7", "7", ""], [])
    assert [(doubt.row, doubt.field) for doubt in read(BOOKS / "error.xls")[1]] == [(4, "aircraft")]


@pytest.mark.filterwarnings("error")
def test_xlsb_with_a_hidden_sheet(network):
    schedule = load_schedule(BOOKS / "plan.xlsb", network)
    assert [sheet.name for sheet in schedule.reading.sheets if not sheet.read] == ["old"]
    assert [schedule.aircraft_id(flight) for flight in (0, 1)] == ["7", "7"]


@pytest.mark.parametrize(("span", "doubted"), [(1, []), (2, [(3, "aircraft")])])
def test_ods(tmp_path, span, doubted):
    word = '<table:table-cell office:value-type="string" {}><text:p>{}</text:p></table:table-cell>'.format
    clock = '<table:table-cell office:value-type="time" office:time-value="{}"/>'.format
    rows = [
        word("", "departure") + word("", "aircraft"),
        clock("PT08H15M00S") + word(f'table:number-rows-spanned="{span}"', "PT1H"),
        clock("PT25H00M00S"),
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f'<table:table table:name="s">{body}</table:table>',
    }
    columns, doubts = read(zipped(tmp_path / "t.ods", parts))
    assert columns == {"departure": ["8:15:00", "25:00:00"], "aircraft": ["PT1H", ""]}
    assert [(doubt.row, doubt.field) for doubt in doubts] == doubted


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"<html><table><tr><td>route</td></tr></table></html>", "HTML"),
    ],
    ids=["damaged", "locked", "html"],
)
def test_files_that_only_look_like_xls(tmp_path, refused, data, words):
    (tmp_path / "t.xls").write_bytes(data)
    assert words in refused(read, tmp_path / "t.xls")[0].message


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_midnight_among_date_times(suffix):
    """LibreOffice saved both from an XLSX workbook."""
    columns, doubts = read(BOOKS / f"midnight.{suffix}")
    assert (columns["departure"][:2], doubts) == (["2026-03-28T23:50:00", "2026-03-29T00:00:00"], [])


@pytest.mark.parametrize(("shown", "time"), [("29.03.26 00:00", "T00:00:00"), ("29.03.26", "")])
def test_a_lone_ods_date_has_the_time_that_it_shows(tmp_path, shown, time):
    row = "<table:table-row><table:table-cell {}><text:p>{}</text:p></table:table-cell></table:table-row>"
    body = row.format('office:value-type="string"', "departure")
    body += row.format('office:value-type="date" office:date-value="2026-03-29"', shown)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f'<table:table table:name="s">{body}</table:table>',
    }
    assert read(zipped(tmp_path / "t.ods", parts))[0] == {"departure": [f"2026-03-29{time}"]}


@pytest.mark.parametrize(
    ("code", "other", "time"),
    [
        ("yyyy-mm-dd hh:mm", "2026-03-30", "T00:00:00"),
        ("yyyy-mm-dd", "2026-03-30T08:00:00", ""),
        ("General", "2026-03-30T08:00:00", "T00:00:00"),
        ("General", "2026-03-30", ""),
    ],
)
def test_an_iso_date_is_midnight_by_its_format_or_else_its_column(xlsx, code, other, time):
    path = xlsx(text("departure"), *(f'<c t="d"><v>{day}</v></c>' for day in ("2026-03-29", other)))
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    style = f'<numFmts><numFmt numFmtId="164" formatCode="{code}"/></numFmts><cellXfs><xf numFmtId="164"/>'
    parts["look.xml"] = parts["look.xml"].replace("<cellXfs><xf/>", style)
    assert read(zipped(path, parts))[0]["departure"][0] == f"2026-03-29{time}"
