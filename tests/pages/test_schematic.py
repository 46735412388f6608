"""The schematic shows the parts that are present, with their values."""

from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from components.schematic import schematic
from metapol_core.circuits import MODELS, PRESETS, Circuit

CELC = PRESETS["celc-v2"].circuit


def labels(circuit):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(schematic(circuit)).findall("{*}text")]


def test_absent_parts_are_left_out():
    assert labels(CELC) == ["Rrad", "Le 223 pH", "Li 131 pH", "Ci 0.58 pF"]
    assert labels(CELC.with_values(F=0, Ci=0)) == ["Le 223 pH"]


def test_losses_the_load_and_the_electric_dipole_appear():
    added = set(labels(CELC.with_values(F=1.15, Ri=0.5, G=1e-4, Cp=2e-14, Ce=-4e-16))) - set(labels(CELC))
    assert added == {"Rrad / 1.15", "Ri 0.5 Ω", "G 0.1 mS", "Lp 40 pH", "n²Cp 6.8×0.02 pF", "Ce", "−0.4 fF"}


@pytest.mark.parametrize("name", MODELS)
def test_every_model_fits_the_frame(name):
    circuit = Circuit(name, CELC.guide, **{x.name: x.default for x in MODELS[name].parameters})
    svg = ElementTree.fromstring(schematic(circuit))
    left, top, width, height = map(float, svg.get("viewBox").split())
    assert width == 320
    for text in svg.findall("{*}text"):
        assert left + 20 < float(text.get("x")) < left + width - 20
        assert top + 10 < float(text.get("y")) < top + height


def test_threads_draw_the_same():
    circuits = [preset.circuit for preset in PRESETS.values()]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(schematic, circuits)) == [schematic(circuit) for circuit in circuits]
