"""Written files, read back by scikit-rf and the csv module."""

import csv
import io

import numpy as np
import pytest
import skrf

from metapol_core import Run, example, extract
from metapol_core.formats.writing import element_csv, to_csv, to_touchstone


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("ports", [1, 2, 3, 4, 6])
def test_scikit_rf_reads_our_touchstone(rng, ports):
    run = Run(np.array([8e9, 9.123456789e9]), rng.standard_normal((2, ports, 2 * ports)).view(complex), "a\n# GHz")
    stream = io.StringIO(to_touchstone(run, ["first\r\n1 2 3"]))
    stream.name = f"written.s{ports}p"
    network = skrf.Network(stream)
    np.testing.assert_array_equal(network.f, run.f)
    np.testing.assert_allclose(network.s, run.s, rtol=1e-10)


def test_an_element_s_columns():
    case = example("celc_v3")
    table = rows(element_csv(extract(case.run, case.guide)))
    at_10 = {name: float(cell) for name, cell in table[200].items()}
    assert (len(table), at_10["f_Hz"]) == (401, 10e9)
    assert at_10["alpha_m_m3_re"] == pytest.approx(1.2413e-07, rel=1e-4, abs=0)  # the manifest's value
    assert complex(at_10["S21_re"], at_10["S21_im"]) == pytest.approx(case.run.s21[200])
    assert at_10["P_radiated"] + at_10["P_absorbed"] == pytest.approx(at_10["P_lost"])


def test_unknown_values_are_empty_cells():
    assert to_csv({"x": [1.5, np.nan], "z": [1j, np.nan], "y": [None, 2]}) == "x,z_re,z_im,y\n1.5,0,1,\n,,,2\n"


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@x", "\t=x"])
def test_text_stays_text_in_a_spreadsheet(text):
    (row,) = rows(to_csv({text: [text], "number": [-1.0]}))
    assert row == {f"'{text.strip()}": f"'{text.strip()}", "number": "-1"}
