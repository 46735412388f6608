"""Loads read from files, and libraries and netlists written to them."""

import io
import os
import shutil
import subprocess
import zipfile

import numpy as np
import pandas as pd
import pytest

from metapol_core import Circuit, Guide, MetapolError, Source, example_path, read
from metapol_core.circuits import PRESETS
from metapol_core.formats.loads import library_csv, library_touchstones, read_cv_table, read_load
from metapol_core.formats.netlists import to_spice
from metapol_core.tuning import Capacitor, CircuitTuner, JunctionLaw, Package, PinDiode, Varactor

F = np.linspace(8e9, 12e9, 41)
SIW = Guide(15e-3, 1.5e-3, eps_r=2.2, offset=3e-3)
LOSSY = Circuit("celc", SIW, Le=700e-12, Li=300e-12, Ci=0.2e-12, Re=0.3, Ri=0.8, G=1e-4, Lp=90e-12, n2=2.5, F=1.2)
PACKAGE = Package(Rs=2.0, Ls=150e-12, Cpkg=10e-15)
DIODE = Varactor(JunctionLaw(0.1e-12, 0.8, 0.9), PACKAGE)
PIN = PinDiode(4.0, 0.03e-12, PACKAGE)
BENCH = """X1 in 0 element
I1 0 in AC 1
.control
set numdgt=12
ac lin 41 8e9 12e9
wrdata z.txt v(in)
quit
.endc
.end
"""


def text_file(name, text):
    return Source(name, text.encode())


def one_port(name, bias, reference=50, f=np.linspace(1e9, 20e9, 191)):  # noqa: B008
    s = 2j * np.pi * f
    z = 1 / (s * 10e-15 + 1 / (2 + s * 150e-12 + (1 + bias / 0.8) ** 0.9 / (s * 0.1e-12)))
    rows = [
        f"{x / 1e6} {abs(g)} {np.angle(g, deg=True)}" for x, g in zip(f, (z - reference) / (z + reference), strict=True)
    ]
    return text_file(name, "\n".join([f"# MHz S MA R {reference}", *rows]))


@pytest.fixture
def ngspice(tmp_path):
    if not shutil.which("ngspice") and "CI" not in os.environ:
        pytest.skip("ngspice is not installed")

    def impedance(netlist):
        (tmp_path / "bench.cir").write_text(f"bench\n{netlist}{BENCH}")
        subprocess.run(["ngspice", "-n", "-b", "bench.cir"], cwd=tmp_path, capture_output=True, check=True, timeout=60)
        f, real, imaginary = np.loadtxt(tmp_path / "z.txt").T
        assert f == pytest.approx(F)
        return real + 1j * imaginary

    return impedance


@pytest.mark.parametrize("name", PRESETS)
def test_ngspice_gives_the_impedance_of_every_preset(name, ngspice):
    circuit = PRESETS[name].circuit
    assert ngspice(to_spice(circuit)) == pytest.approx(circuit.response(F).series_impedance, rel=1e-6)


@pytest.mark.parametrize(("load", "state"), [(Capacitor(), 0), (Capacitor(), 2e-14), (DIODE, 3), (PIN, 0), (PIN, 1)])
@pytest.mark.parametrize(
    "circuit",
    [
        LOSSY,
        Circuit("coupled", SIW, L2=82e-12, C=3e-12, n=0.42, F=9),
        Circuit("pole-zero", SIW, alpha_m0=8e-9, f0=10.5e9, f1=17e9, tau0=4e-13, tau1=-1e-13, n2=3),
    ],
    ids=lambda circuit: circuit.model.name,
)
def test_ngspice_gives_the_impedance_under_every_load(circuit, load, state, ngspice):
    predicted = CircuitTuner.of(circuit, F).library(state, load).element(0)
    assert ngspice(to_spice(circuit, state, load)) == pytest.approx(predicted.series_impedance, rel=1e-6)


def test_a_frozen_radiation_resistance_is_right_at_its_frequency_only(ngspice):
    netlist = to_spice(LOSSY, frozen_at=F[25])
    error = np.abs(ngspice(netlist) / LOSSY.response(F).series_impedance - 1)
    assert error[25] < 1e-6 < error[0]
    assert "frozen at 10.5 GHz" in netlist
    assert "Z0 is not included" in netlist
    assert netlist.isascii()


@pytest.mark.parametrize(
    "text",
    [
        "V [V],C [pF]\n0,1.0\n2,0.5\n8,0.25\n",
        "Reverse voltage;CT (fF)\n8;250,0\n2;500,0\n0;1000,0\n",
        "# a data sheet\nCjunction_pF\tQ\tVrev_V\n1.0\t90\t0\n0.5\t200\t2\n0.25\t400\t8\n",
    ],
)
def test_a_cv_table_is_read_however_it_is_headed(text):
    table = read_cv_table(text_file("cv.csv", text))
    assert table.capacitance([0, 2, 8]) == pytest.approx([1e-12, 0.5e-12, 0.25e-12], rel=1e-12, abs=0)
    with pytest.raises(MetapolError, match="Keep to 0 V to 8 V"):
        table.capacitance(9)


def test_a_cv_table_follows_the_law_between_its_rows():
    law, rows = JunctionLaw(1e-12, 0.7, 0.5), [0, 0.5, 1, 2, 3, 5, 8, 12, 20]
    table = read_cv_table(text_file("cv.csv", "V,C [F]\n" + "\n".join(f"{v},{law.capacitance(v)}" for v in rows)))
    biases = np.linspace(0, 20, 200)
    assert table.capacitance(biases) / law.capacitance(biases) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("V,C\n0,1\n2,0.5\n", "states no unit"),
        ("0,1\n2,0.5\n", "cannot be told"),
        ("V,C [pF]\n0,1\n0,0.5\n", "repeats a bias"),
        ("V,C [F]\n0,1\n2,0.5\n", "Check its unit"),
        ("V,C [pF]\n0,1\n", "two or more rows"),
    ],
)
def test_a_doubtful_cv_table_is_refused(text, message):
    with pytest.raises(MetapolError, match=f"cv.csv: .*{message}"):
        read_cv_table(text_file("cv.csv", text))


def test_vendor_files_give_the_parts_admittance_whatever_their_reference():
    load = read_load(one_port("a.s1p", 5, reference=75), one_port("b.s1p", 1), biases=[5, 1])
    between = F + 33e6
    assert load.admittance([1, 5], between) == pytest.approx(DIODE.admittance([1, 5], between), rel=1e-4)
    assert read_load(one_port("a.s1p", 5)).label(0) == "a.s1p"
    with pytest.raises(MetapolError, match="only fixed states"):
        load.admittance(3, F)
    with pytest.raises(MetapolError, match=r"a\.s1p covers 1 GHz to 20 GHz"):
        load.admittance(5, 21e9)
    with pytest.raises(MetapolError, match="no circuit to write"):
        to_spice(LOSSY, 5, load)


def test_a_vendor_file_with_gain_is_reported():
    active = read_load(text_file("x.s1p", "# GHz S MA R 50\n1 1.2 -5\n20 1.2 -50\n"))
    assert CircuitTuner.of(LOSSY, F).library(0, active).findings[0].code == "non-passive"


def test_unusable_vendor_files_are_refused():
    with pytest.raises(MetapolError, match="one sweep of a one-port"):
        read_load(example_path("slot.s2p"))
    with pytest.raises(MetapolError, match="states no one real reference"):
        read_load(text_file("x.s1p", "1 0.9 -5\n20 0.9 -50\n"))
    with pytest.raises(MetapolError, match="different bias for each of the 2"):
        read_load(one_port("a.s1p", 5), one_port("b.s1p", 1), biases=[5])


def test_the_library_is_exported_state_by_state():
    library = CircuitTuner.of(LOSSY, F).library([0, 2.5], DIODE)
    expected = LOSSY.response(F, DIODE.admittance(2.5, F)[0])
    rows = pd.read_csv(io.StringIO(library_csv(library))).query("bias_V == 2.5")
    assert (rows.alpha_m_m3_re + 1j * rows.alpha_m_m3_im).to_numpy() == pytest.approx(expected.alpha_m, rel=1e-9, abs=0)
    assert rows.f_Hz.to_numpy() == pytest.approx(F)
    archive = zipfile.ZipFile(io.BytesIO(library_touchstones(library, DIODE)))
    assert archive.namelist() == ["state000_0V.s2p", "state001_2p5V.s2p"]
    assert read(Source("x.s2p", archive.read("state001_2p5V.s2p"))).runs[0].s21 == pytest.approx(expected.s21)
