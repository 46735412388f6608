"""Resonance curves, the locus, targets and tolerances."""

import re

import numpy as np
import pytest

from metapol_core import Circuit, Guide, MetapolError, example, extract
from metapol_core.tuning import (
    CircuitTuner,
    JunctionLaw,
    LoadedRun,
    Package,
    PinDiode,
    Varactor,
    circuit_for,
    locus,
    resonances,
    state_for_phase,
    state_for_resonance,
    tolerance_band,
    tune,
)
from metapol_core.tuning.targets import capacitor_span

GUIDE, F = Guide(22.9e-3, 5e-3), np.linspace(8e9, 12e9, 401)
L, C, N2 = 400e-12, 0.2e-12, 2.0
SLOT = Circuit("slot", GUIDE, L=L, C=C, n2=N2)
CELC = Circuit("celc", GUIDE, Le=587e-12, Li=343e-12, Ci=0.236e-12, Lp=80e-12, n2=4.4)


def tank(load):
    return 1 / (2 * np.pi * np.sqrt(L * (C + N2 * np.asarray(load))))


def numbers(error):
    return [
        float(x)
        for x in re.search(r"reach (?:Q = )?(\S+?)(?:°| GHz)? to (\S+?)(?:°| GHz|\.\s)", str(error.value)).groups()
    ]


@pytest.fixture(scope="module")
def slot():
    return CircuitTuner.of(SLOT, F)


@pytest.fixture(scope="module")
def exact():
    cells = map(example, ("celc_v3", "celc_v3_C50pF", "celc_v3_C0p02pF"))
    return tune([LoadedRun(extract(cell.run, cell.guide), cell.load) for cell in cells]).exact


def test_resonances_follow_the_tank_formula_inside_and_outside_the_band(slot):
    loads = np.array([0, 0.1e-12, 0.2e-12, 0.35e-12, 0.55e-12])
    assert resonances(slot, loads).f0 == pytest.approx(tank(loads), rel=1e-5)
    assert np.isnan(resonances(slot, 5e-12).f0[0])  # below cutoff


def test_q_and_peak_power_match_a_finely_sampled_line_even_on_a_coarse_grid():
    narrow = SLOT.with_values(L=100e-12, C=2e-12, R=0.01, Cp=0.25e-12)
    fine = narrow.response(narrow.f0 * np.linspace(0.98, 1.02, 40_001))
    radiated = fine.power.radiated
    width = np.ptp(fine.f[radiated > radiated.max() / 2])
    found = resonances(CircuitTuner.of(narrow, np.linspace(8e9, 12e9, 41)), 0.25e-12)
    assert found.Q[0] == pytest.approx(narrow.f0 / width, rel=0.005)
    assert found.p_rad[0] == pytest.approx(radiated.max(), rel=0.005)


def test_the_exact_method_does_not_invent_a_resonance_outside_its_band(exact):
    assert np.isnan(resonances(exact, [0.06e-12, 0.2e-12, 50e-12]).f0).all()


def test_a_library_is_interpolated_through_a_line_narrower_than_its_grid():
    narrow = SLOT.with_values(L=50e-12, C=5e-12)
    library = CircuitTuner.of(narrow, np.linspace(8e9, 12e9, 81)).library(0.0)
    assert library.at(narrow.f0).alpha_m[0] == pytest.approx(narrow.alpha_m(narrow.f0), rel=0.02)
    assert library.element(0).power.radiated == pytest.approx(library.p_rad[0])
    with pytest.raises(MetapolError, match="outside the data"):
        library.at(13e9)


def test_the_locus_is_the_circle_of_a_lossless_element(slot):
    path = locus(slot, 10e9, (0, 1e-12))
    radius = 0.5 / SLOT.response(10e9).damping[0]
    assert np.abs(path.alpha_m + 1j * radius) == pytest.approx(radius, rel=1e-6, abs=0)
    assert 170 < path.phase_range < 180
    assert np.nanmin(path.efficiency) == pytest.approx(1)


def test_a_lossy_varactor_lowers_the_efficiency_by_its_dissipation(slot):
    diode = Varactor(JunctionLaw(0.5e-12), Package(Rs=2.0))
    path = locus(slot, 10e9, (0, 20), diode)
    best = path.p_rad.argmax()
    absorbing, radiating = (
        N2 * diode.admittance(path.states[best], 10e9)[0, 0].real,
        1 / GUIDE.radiation_resistance(10e9),
    )
    assert path.efficiency[best] == pytest.approx(radiating / (radiating + absorbing), rel=1e-6)


def test_the_load_for_a_full_wave_resonance_is_that_runs_capacitor(exact):
    assert state_for_resonance(exact, 9.84853e9).state == pytest.approx(0.01e-12, rel=1e-4, abs=0)
    assert state_for_resonance(exact, 8.54457e9).state == pytest.approx(0.03e-12, rel=1e-4, abs=0)


def test_the_load_for_a_full_wave_phase_is_that_runs_capacitor(exact):
    cell = example("celc_v3_C0p01pF")
    element = extract(cell.run, cell.guide)
    phase = np.angle(element.alpha_m[170], deg=True)
    for turn in (0, 360):
        assert state_for_phase(exact, phase + turn, element.f[170]).state == pytest.approx(cell.load, rel=1e-5, abs=0)


def test_the_bias_for_a_resonance_inverts_the_junction_law(slot, rng):
    diode = Varactor(JunctionLaw(0.6e-12, 0.7, 0.8))
    for bias in rng.uniform(0.1, 19, 8):
        f0 = tank(0.6e-12 / (1 + bias / 0.7) ** 0.8)
        assert state_for_resonance(slot, f0, load=diode).state == pytest.approx(bias, rel=1e-3)


def test_an_unreachable_target_gets_the_reachable_range(slot, exact):
    with pytest.raises(MetapolError) as error:
        state_for_resonance(slot, 8e9, (0.1e-12, 0.3e-12))
    assert numbers(error) == pytest.approx(tank([0.3e-12, 0.1e-12]) / 1e9, rel=1e-3)
    with pytest.raises(MetapolError, match="as far as the exact method can see") as error:
        state_for_resonance(exact, 11.5e9)
    assert numbers(error) == pytest.approx([8, 10.74], abs=0.005)
    with pytest.raises(MetapolError) as error:
        state_for_phase(slot, 30, 10e9, (0.2e-12, 0.25e-12))
    ends = [np.angle(SLOT.with_values(Cp=load).alpha_m(10e9)[0], deg=True) for load in (0.25e-12, 0.2e-12)]
    assert numbers(error) == pytest.approx(ends, abs=0.06)


def test_a_pin_diode_offers_its_nearest_state(slot):
    diode = PinDiode(Ron=2.0, Coff=0.2e-12)
    found = state_for_resonance(slot, tank(0.2e-12) * 1.0005, load=diode)
    assert (found.state, found.findings[0].code) == (0, "nearest-state")
    with pytest.raises(MetapolError, match="out of reach"):
        state_for_resonance(slot, 9e9, load=diode)


def test_the_usual_span_sweeps_the_resonance_through_the_band(slot):
    low, high = capacitor_span(slot)
    assert tank([high, low]) == pytest.approx([8e9, 12e9], rel=0.03)


@pytest.mark.parametrize("circuit", [SLOT, CELC, CELC.with_values(Ri=0.1), CELC.with_values(Cp=0.02e-12)])
def test_a_designed_circuit_has_the_resonance_and_the_line_width(circuit):
    designed = circuit_for(circuit, 9.5e9, 60)
    fine = designed.response(np.linspace(9e9, 10e9, 20_001))
    lost = fine.p_lost
    assert fine.f[lost.argmax()] == pytest.approx(9.5e9, rel=3e-4)
    assert 9.5e9 / np.ptp(fine.f[lost > lost.max() / 2]) == pytest.approx(60, rel=0.01)
    assert 0.1 < designed.alpha_m0 / circuit.alpha_m0 < 1


def test_a_q_beyond_the_losses_gets_the_reachable_range():
    with pytest.raises(MetapolError, match="out of reach") as error:
        circuit_for(SLOT.with_values(R=0.5), 10e9, 500)
    # 1/Q = R/X + X G is least at 2√(RG), where G is the guide's and the half-space's conductance.
    conductance = 1 / (2 * GUIDE.impedance(10e9).real) + 1 / GUIDE.radiation_resistance(10e9)
    highest = float(re.search(r"to ([\d.]+)\. ", str(error.value))[1])
    assert highest == pytest.approx(1 / (2 * np.sqrt(0.5 * conductance)), rel=0.02)
    with pytest.raises(MetapolError, match="cannot feed"):
        circuit_for(SLOT, 5e9, 50)


def test_the_tolerance_band_is_seeded_and_as_wide_as_the_draws(slot):
    band = tolerance_band(slot, 0.2e-12, of_load=0.1, seed=3)
    assert [band.low.f0[0], band.high.f0[0]] == pytest.approx(tank([0.218e-12, 0.182e-12]), rel=0.005)
    assert tolerance_band(slot, 0.2e-12, of_load=0.1, seed=3).low.f0 == band.low.f0
    assert tolerance_band(slot, 0.2e-12, of_load=0.1, seed=4).low.f0 != band.low.f0
    wider = tolerance_band(slot, 0.2e-12, of_load=0.1, of_circuit=0.1, seed=3)
    assert wider.high.f0 - wider.low.f0 > 1.3 * (band.high.f0 - band.low.f0)


def test_the_exact_method_says_that_it_has_no_circuit_to_vary(exact):
    assert tolerance_band(exact, 0.02e-12, of_load=0, of_circuit=0.05).findings[0].code == "load-tolerance-only"
    with pytest.raises(MetapolError, match="tolerance cannot be 500%"):
        tolerance_band(exact, 0.02e-12, of_load=5)
