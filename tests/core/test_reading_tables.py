"""The general table reader."""

import io

import numpy as np
import openpyxl
import pytest

from metapol_core import MetapolError
from metapol_core.formats import Source
from metapol_core.formats.tables import read_table


def table(text, encoding="utf-8"):
    return read_table(Source("t.txt", text.encode(encoding)))


@pytest.mark.parametrize(
    "text",
    [
        "Bias (V),C [pF]\n0,1.25\n-2.5,1200",
        "bias_V\tc_pF\n0\t1,25\n\n−2,5\t1.200\n",
        "Diode 4\n2024-03-01\nTemperature;23\n;;\n;Bias / V;C in pF;\n;0;1,25;\n;-2,5;1 200;\nmeasured twice",
        '"Bias（V）","C (pF)"\n"0","1.25"\n"-2.5","1,200.0"',
        "% Model: a.mph\n% Bias (V) C (pF)\n0 1.25\n-2.5   1.2E3",
        "Bias,C\nV,pF\n0,1.25\n# a remark\n-2.5,1200",
        "Bias [V],C [pF]\nV,pF\n0,1.25\n-2.5,1200",
        "Bias,C\n0V,1.25pF\n-2500mV,1.2 nF",
        "sep=;\nC [pF];Note;Bias [V]\n1.25;as sold;0\n1200;;-2.5",
        "| Bias [V] | C [pF] |\n|---|---|\n| 0 | 1.25 |\n| -2.5 | 1200 |",
        "Bias [V]\t\tC [pF]\n0\t\t\t1.25\n-2.5\t\t1200",
        "Bias [V],C [pF]\n0,1.25\n#1,7\n-2.5,1200",
    ],
)
def test_layouts(text):
    found = table(text)
    assert found.si("voltage", "BIAS", unit="V") == pytest.approx([0, -2.5])
    assert found.si("c", unit="F") * 1e12 == pytest.approx([1.25, 1200])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    found = table("! 23 °C\r\nx [µm],y\r\n5,6\r\n", encoding)
    assert found.si("x", unit="mm") == pytest.approx([5e-6])
    assert found.comments[0] == "23 °C"


def test_complex_values_from_cells_or_pairs():
    found = table("a,Re(b),Im(b),c_im,c_re,d\n0.1-2.5E-3i,1,2,3,4,(1+2j)")
    assert [found.complex_values(name)[0] for name in "abcd"] == [0.1 - 2.5e-3j, 1 + 2j, 4 + 3j, 1 + 2j]


def test_angles_are_degrees_and_a_unit_may_be_assumed():
    found = table(f"theta (rad),z\n{np.pi},2")
    assert found.si("theta", unit="°") == pytest.approx([180])
    assert found.si("z", unit="m", assume="mm") == pytest.approx([2e-3])


def test_a_workbook_is_read_from_its_visible_sheets():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Diode 4"], [], [None, "Bias [V]", "C [pF]"], [None, 0, 1.25], [None, -2.5, "1200"]):
        book.active.append(row)
    book.create_sheet("scratch").append([1, 2, 3])
    book["scratch"].sheet_state = "hidden"
    book.save(content)
    found = read_table(Source("diode.xlsx", content.getvalue()))
    assert found.si("C", unit="F") * 1e12 == pytest.approx([1.25, 1200])
    assert found.lines.tolist() == [4, 5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y [mm],z\n1,2", "No column is named “x”; the header has “y"),
        ("x,z\n1,2", "states no unit"),
        ("x [pF],z\n1,2", "does not fit"),
        ("x [mm],X [m]\n1,2", "name the same thing"),
        ("z,x [mm]\n1,2\n3,abc", "line 3 holds “abc”"),
        ("z,x [mm]\n1,2\n3,(4.5)", "line 3 holds"),
        ("z,x [mm]\n1,2\n3,\n4,5", "line 3 has no finite number"),
        ("x [mm],z\n1,2\nabout 3,4\n5,6", "Line 3 is damaged"),
        ("x [mm],y,z\n#DIV/0!,2,3\n4,5,6", "line 2 holds “#DIV/0!”"),
        ("x [mm],z\nn/a,2\n3,4\n5,6", "Line 2 is damaged"),
        ("x [mm],z\nmil,1/m\n3,4", "No column is named"),
        ("x [mm] y z\n1 2 3\n4 5\n7 8 9", "Line 3 has 2 values"),
        ("x [mm],z\n1,2\n3,4,5\n6,7\n8,9", "Line 3 has more values"),
        ("x [mm],z\n1,2\n3,4\nu,v\n5,6", "2 different tables"),
        ("x [mm],z\n", "no rows"),
    ],
)
def test_refusals_name_the_line_or_column(text, cause):
    with pytest.raises(MetapolError, match=f"^t.txt: .*{cause}"):
        table(text).si("x", unit="mm")
