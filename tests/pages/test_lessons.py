"""Each lesson's claims and answers, read off its plots."""

import itertools
import re

import numpy as np
import pytest

from components.blocks import Text
from components.markup import plain
from components.pages.lessons import LESSONS

K = 2 * np.pi * 10e9 / 299_792_458
BETA = np.sqrt(K**2 - (np.pi / 22.9e-3) ** 2)
FILLED_BETA = np.sqrt(2.2 * K**2 - (np.pi / 16e-3) ** 2)
AIR = K**3 / (3 * np.pi)
GUIDED = BETA / (22.9e-3 * 5e-3)


@pytest.fixture
def lesson(show):
    def open_lesson(key, **sliders):
        shown = show("lessons", {"lessons.lesson": key} | {f"lessons.{key}.{k}": v for k, v in sliders.items()})
        assert not shown.refusal
        return shown

    return open_lesson


def reading(shown, name):
    return float(re.match(r"-?[\d.]+", shown.table("")[name][0])[0])


def width_at(level, x, y):
    return np.ptp(x[y >= level])


def test_a_real_alpha_creates_power_and_the_damped_one_does_not(lesson):
    shown = lesson("damping")
    static, real = shown.curve("A real α", "real α")
    assert real == pytest.approx(1 + 2 * GUIDED * (GUIDED + AIR) * (static * 1e-9) ** 2)
    assert shown.curve("A real α", "with damping")[1] == pytest.approx(1, abs=1e-12)
    assert (shown.curve("Damping", "with damping")[1][1:] < 0).all()
    assert np.interp(1.1, real, static) == pytest.approx(124, abs=0.5)
    assert np.interp(10, static, real) < 1.001


@pytest.mark.parametrize(("f0", "b"), [(10, 3), (8.5, 1), (11.5, 11)])
def test_every_iris_touches_one_ceiling_at_resonance_and_radiates_at_most_half(lesson, f0, b):
    shown = lesson("ceiling", f0=f0, b=b)
    f, ceiling = shown.curve("Three irises", "1/(g_m + s)")
    for size in (5, 15, 45):
        share = np.interp(f, *shown.curve("Three irises", f"α_m0 = {size} mm³")) / ceiling
        assert share.max() == pytest.approx(1, abs=1e-6)
        assert f[share.argmax()] == pytest.approx(f0)
    shares = [shown.curve("Power", name)[1] for name in ("radiated", "reflected", "transmitted")]
    assert 0.49 < shares[0].max() <= 0.5
    assert sum(shares) == pytest.approx(1)


def test_the_best_height_balances_the_two_dampings(lesson):
    assert pytest.approx(7.1, abs=0.05) == 1e3 * BETA / (22.9e-3 * AIR)
    shown = lesson("ceiling", b=7.1)
    assert [reading(shown, name) for name in ("Radiated", "Reflected", "Transmitted")] == pytest.approx(
        [50, 25, 25], abs=0.2
    )


@pytest.mark.parametrize("inductance", [200, 465, 800])
def test_inductance_sets_the_width_and_not_the_height(lesson, inductance):
    shown = lesson("inductance", L=inductance)
    f, radiated = shown.curve("The same peak", "your L")
    assert np.interp(10, f, radiated) == pytest.approx(0.485, abs=5e-4)
    assert width_at(radiated.max() / 2, f, radiated) == pytest.approx(0.5 * inductance / 465, rel=0.03)
    henries, q = shown.curve("Q falls", "loaded Q")
    alpha_m0 = 22.9e-3 * 5e-3 * henries * 1e-12 / (8e-7 * np.pi)
    assert q == pytest.approx(1 / (alpha_m0 * (GUIDED + AIR)), rel=0.01)


def test_each_guide_needs_its_own_multiplier(lesson):
    def miss(n2, height):
        shown = lesson("tuning", n2=n2)
        loads, full_wave = shown.curve("No single", f"full-wave, b = {height} mm")
        return np.abs(np.interp(loads, *shown.curve("No single", f"b = {height} mm")) / full_wave - 1).max()

    assert max(miss(1.56, 3), miss(3.1, 6)) < 0.005
    assert min(miss(1.56, 6), miss(3.1, 3)) > 0.2
    assert miss(2**0.5, 3) > 0.03


def test_the_tuning_curve_obeys_the_lessons_equation(lesson):
    loads, f0 = lesson("tuning", n2=2).curve("No single", "b = 3 mm")
    inductance, capacitance, mounting = 384.78e-12, 0.150363e-12, 175e-12  # near the manifest's own fit
    omega, seen = 2e9 * np.pi * f0, 2e-12 * loads
    assert omega**2 * inductance * (capacitance + seen / (1 - omega**2 * mounting * seen)) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("loss", [0, 2])
def test_amplitude_follows_the_sine_of_the_phase(lesson, loss):
    shown = lesson("lorentzian", R=loss, f0=9.7)
    phase, size = shown.curve("The phase", "reachable")
    assert -180 < phase.min() < -170
    assert -10 < phase.max() < 0
    assert size == pytest.approx(-size.max() * np.sin(np.radians(phase)), rel=1e-3)
    assert width_at(size.max() / 2**0.5, phase, size) == pytest.approx(90, abs=3)
    assert (size.max() == pytest.approx(1e9 / (GUIDED + AIR), rel=1e-3)) == (loss == 0)
    now_phase, now_size = shown.curve("The phase", "now")
    assert now_size == pytest.approx(-size.max() * np.sin(np.radians(now_phase)), rel=1e-3)


@pytest.mark.parametrize("theta", [-50, -20, 0, 20, 50])
def test_stripes_of_the_stated_period_send_the_beam_to_its_target(lesson, theta):
    shown = lesson("beam", theta=theta, count=128)
    angles, directivity = shown.curve("Its beam", "pattern")
    assert angles[directivity.argmax()] == pytest.approx(theta, abs=1)
    z, stripes = shown.curve("The hologram", "elements")
    spectrum = np.abs(np.fft.rfft(stripes - stripes.mean(), 4096))
    period = 1 / np.fft.rfftfreq(4096, z[1] - z[0])[spectrum.argmax()]
    assert period == pytest.approx(2e3 * np.pi / (FILLED_BETA - K * np.sin(np.radians(theta))), rel=0.1)
    assert (period < 3 * 6) == (theta == -50)


def test_the_second_lobe_is_the_stripes_second_harmonic(lesson):
    angles, directivity = lesson("beam", theta=20).curve("Its beam", "pattern")
    harmonic = FILLED_BETA - 2 * (FILLED_BETA - K * np.sin(np.radians(20)))
    assert angles[directivity[angles < 0].argmax()] == pytest.approx(np.degrees(np.arcsin(harmonic / K)), abs=1.5)


def test_twice_the_elements_halve_the_beam(lesson):
    cuts = [lesson("beam", count=count).curve("Its beam", "pattern") for count in (64, 128)]
    assert cuts[1][1].max() - cuts[0][1].max() == pytest.approx(3, abs=0.4)
    widths = [width_at(level.max() - 3, angles, level) for angles, level in cuts]
    assert widths[0] / widths[1] == pytest.approx(2, abs=0.35)


def test_the_quasistatic_model_holds_only_for_small_cells(lesson):
    shown = lesson("quasistatic")
    cells, coupling = shown.curve("The neighbours", "dynamic")
    assert coupling[0] == pytest.approx(0.359, abs=1e-3)
    assert shown.curve("The neighbours", "quasistatic")[1] == pytest.approx(0.359, abs=1e-3)
    assert np.interp(0, -coupling, cells) == pytest.approx(0.2, abs=0.005)
    (f, dynamic), (_, static) = (shown.curve("Transmission", name) for name in ("dynamic", "quasistatic"))
    assert np.abs(dynamic - static).max() > 0.4
    assert abs(f[dynamic.argmin()] - f[static.argmin()]) > 0.01
    errors = [reading(lesson("quasistatic", cell=cell), "Largest error in T") for cell in (0.12, 0.14, 0.2)]
    assert errors[0] < 0.03 < errors[1]
    assert errors[2] == pytest.approx(0.14, abs=0.005)


@pytest.mark.parametrize("key", LESSONS)
def test_the_script_prints_the_first_reading_at_every_corner_of_the_sliders(key, capsys):
    sliders = LESSONS[key].sliders
    for corner in itertools.product(*(slider.span for slider in sliders)):
        scene = LESSONS[key].scene(**{slider.name: value for slider, value in zip(sliders, corner, strict=True)})
        assert not re.search("nan|unknown|inf", " ".join(scene.readings.values()))
        exec(scene.script, {})
        shown = re.match(r"-?[\d.]+", next(iter(scene.readings.values())))[0]
        last_digit = 10.0 ** -len(shown.partition(".")[2])
        assert float(capsys.readouterr().out.split()[0]) == pytest.approx(float(shown), abs=0.51 * last_digit)


@pytest.mark.parametrize("key", LESSONS)
def test_the_answer_waits_behind_its_toggle(lesson, key):
    def words(shown):
        return [item.text for group in shown.form.groups for item in group.items if isinstance(item, Text)]

    assert words(lesson(key)) == [LESSONS[key].question]
    assert words(lesson(key, answer=True)) == [LESSONS[key].question, LESSONS[key].answer]


@pytest.mark.parametrize("one", LESSONS.values(), ids=LESSONS)
def test_every_subscript_is_drawn_as_one(one):
    assert "_" not in plain(" ".join([one.text, one.equation, one.question, one.answer]))


@pytest.mark.parametrize(
    ("here", "button", "there"),
    [("damping", "next", "ceiling"), ("beam", "previous", "lorentzian"), ("quasistatic", "next", "damping")],
)
def test_previous_and_next_go_round_the_lessons(show, here, button, there):
    shown = show("lessons", {"lessons.lesson": here}, press=f"lessons.{button}")
    assert shown.form.updates == {"lessons.lesson": there}


def test_a_value_outside_the_lesson_is_refused_at_its_slider(show):
    shown = show("lessons", {"lessons.lesson": "ceiling", "lessons.ceiling.b": "40"})
    assert "from 1 mm to 11 mm" in shown.form.errors["lessons.ceiling.b"]
