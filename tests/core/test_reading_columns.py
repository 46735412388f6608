"""S-parameters in tables: headers, the column mapper, sweeps, and files that belong together."""

import pickle

import numpy as np
import pytest

from metapol_core import MetapolError, read
from metapol_core.formats import COLUMN_ROLES, AmbiguousColumns, Source

F = np.array([8.0, 9.0, 10.0])
S11 = np.array([0.1 + 0.2j, -0.3 + 0.1j, -0.2 - 0.4j])
S21 = 1 - S11
FORMS = {
    "ri": lambda s: [s.real, s.imag],
    "ma": lambda s: [abs(s), np.angle(s, deg=True)],
    "mr": lambda s: [abs(s), np.angle(s)],
    "db": lambda s: [20 * np.log10(abs(s)), np.angle(s, deg=True) - 720],
}
RI = "Freq [GHz],re(S11),im(S11),re(S21),im(S21)"


def text(header, *columns, separator=","):
    return "\n".join([header, *(separator.join(map(str, row)) for row in zip(*columns, strict=True)), ""])


def two_port(header, form="ri", separator=",", scale=1):
    return text(header, F, *FORMS[form](scale * S11), *FORMS[form](scale * S21), separator=separator)


def load(content, name="t.csv", **options):
    return read(Source(name, content.encode()), **options)


def assert_element(run, scale=1):
    np.testing.assert_array_equal(run.f, F * 1e9)
    np.testing.assert_allclose(run.s, scale * np.array([[S11, S21], [S21, S11]]).transpose(2, 0, 1), atol=1e-13)


@pytest.mark.parametrize(
    ("header", "form", "separator"),
    [
        ("f_GHz,S11_re,S11_im,S21_re,S21_im", "ri", ","),
        ("freq/ghz ReS11 ImS11 ReS21 ImS21", "ri", " "),
        ("FREQUENCY IN GHZ;S11 REAL;S11 IMAGINARY;S21 REAL;S21 IMAGINARY", "ri", ";"),
        ("freq[GHz];re:Trc1_S11;im:Trc1_S11;re:Trc2_S21;im:Trc2_S21;", "ri", ";"),
        ("Freq [GHz],re(S(1,1)) [],im(S(1,1)) [],re(S(2,1)) [],im(S(2,1)) []", "ri", ","),
        ("Frequency / GHz,S1,1 [Re],S1,1 [Im],S2,1 [Re],S2,1 [Im]", "ri", ","),
        (",S11,,S21,\nf (GHz),re,im,re,im", "ri", ","),
        ("Freq(GHz),S33(REAL),S33(IMAG),S43(REAL),S43(IMAG)", "ri", ","),
        ("Freq(GHz),S22(REAL),S22(IMAG),S12(REAL),S12(IMAG)", "ri", ","),
        ("Freq(GHz),S11(REAL),S11(IMAG),S12(REAL),S12(IMAG)", "ri", ","),
        ("f (GHz),|S11|,Phase (°),|S21|,Phase (°)", "ma", ","),
        ("f (GHz),mag(S11),ang_rad(S11) [deg],mag(S21),ang_rad(S21) [deg]", "ma", ","),
        ("f (GHz),S11 mag,S11 phase,S21 mag,S21 phase", "ma", ","),
        ("f,S11,S11,S21,S21\nGHz,dB,deg,dB,deg", "db", ","),
        ("Frequenz (GHz),S11 Log Mag(dB),S11 Phase(deg),S21 Log Mag(dB),S21 Phase(deg)", "db", ","),
        ("f (GHz),|S[1][1]| (dB),arg(S[1][1]) (deg.),|S[2][1]| (dB),arg(S[2][1]) (deg.)", "db", ","),
        ("% freq (GHz)  abs(emw.S11) (1)  arg(emw.S11) (rad)  abs(emw.S21) (1)  arg(emw.S21) (rad)", "mr", "   "),
        ("% freq (GHz) emw.S11dB (dB) arg(emw.S11) (deg) emw.S21dB (dB) arg(emw.S21) (deg)", "db", " "),
        ("F [GHz]\tdB(S(In:1,In:1))\tcang_deg(S(In:1,In:1))\tdB(S(Far:1,In:1))\tcang_deg(S(Far:1,In:1))", "db", "\t"),
        ("f [GHz]\tmag(S(P1,P1))\tang_rad(S(P1,P1))\tmag(S(P2,P1))\tang_rad(S(P2,P1))", "mr", "\t"),
    ],
)
def test_headers(header, form, separator):
    dataset = load(two_port(header, form, separator))
    assert_element(dataset.runs[0])
    assert all(found.level == "note" for found in dataset.findings)


def test_older_cst_curves_with_unwrapped_phase():
    blocks = [
        text(f"   Frequency / GHz    S{port}(1),Zmax(1) (w={w})/{part}\n------", F, values, separator="    ")
        for port, s in (("Zmin", S21), ("Zmax", S11))
        for w in (2, 1)
        for part, values in zip(("abs,dB", "arg,degrees"), FORMS["db"](s / w), strict=True)
    ]
    runs = load("\n".join(blocks)).runs
    assert [run.sweep for run in runs] == [{"w": 2}, {"w": 1}]
    assert_element(runs[0], 0.5)


def test_stacked_curves_each_keep_their_own_header():
    first = text("#f / GHz\tS1,1 [Re]\tS1,1 [Im]", F, *FORMS["ri"](S11), separator="\t")
    second = text("#F / MHz\tS2,1 [dB]\tS2,1 [deg]", F * 1e3, *FORMS["db"](S21), separator="\t")
    assert_element(load(first + second).runs[0])


def test_a_cst_magnitude_that_holds_decibels():
    header = "f / GHz\tS1,1 [Magnitude]\tS1,1 [Phase]\tS2,1 [Magnitude]\tS2,1 [Phase]"
    dataset = load(two_port(header, "db", "\t", scale=0.5))
    assert_element(dataset.runs[0], 0.5)
    assert {"assumed-db", "assumed-degrees"} < {found.code for found in dataset.findings}


def test_an_hfss_text_table_with_its_variation_on_a_second_row():
    names = "  ".join(f"{part}(S({port},1)) []" for port in "12" for part in ("re", "im"))
    header = f"======\nANSOFT  01/02/24\nXY Plot 1\n------\nFreq [GHz]  {names}\n   " + "  w='2um'" * 4
    (run,) = load(two_port(header, separator="   ")).runs
    assert_element(run)
    assert run.label == "w = 2 µm"


def test_two_swept_parameters_in_any_row_order(rng):
    rows = [
        (w, angle, 7, f, 0.3 / f, *FORMS["ri"](s11 / w), *FORMS["ri"](s21 / w), rng.integers(2))
        for f, s11, s21 in zip(F, S11, S21, strict=True)
        for w in (1, 2)
        for angle in (0, 30)
    ]
    header = "w [mil],Angle [deg],h [mm],Freq [GHz],lambda0 (m),re(S11),im(S11),re(S21),im(S21),converged"
    runs = load(text(header, *zip(*rows, strict=True))).runs
    assert [run.label for run in runs] == [f"w = {w} mil, Angle = {angle}°" for w in (1, 2) for angle in (0, 30)]
    assert runs[2].sweep["w"] == pytest.approx(50.8e-6)
    assert_element(runs[2], 0.5)


def test_a_sweep_at_one_frequency():
    runs = load(text(f"C [fF],{RI}", [1, 2, 3], [10] * 3, *FORMS["ri"](S11), *FORMS["ri"](S21))).runs
    assert [(run.sweep["C"], run.s11[0]) for run in runs] == list(zip([1e-15, 2e-15, 3e-15], S11, strict=True))


def test_runs_without_a_parameter_are_numbered_and_doubted():
    dataset = load(two_port(RI) + two_port(RI, scale=0.5))
    assert_element(dataset.runs[1], 0.5)
    assert dataset.findings[0].code == "repeated-sweep"


def test_two_modes_stay_within_their_ports(rng):
    s, labels = rng.uniform(-0.3, 0.3, (4, 4)), ["1(1)", "1(2)", "2(1)", "2(2)"]
    places = [(row, column) for row in (2, 0, 3, 1) for column in range(4)]
    header = "\t".join(["f / GHz", *(f"S{labels[row]},{labels[column]}" for row, column in places)])
    run = load(text(header, [8], *([f"{s[place]}+0i"] for place in places), separator="\t")).runs[0]
    np.testing.assert_allclose(run.s[0], s)


def test_citi_with_segments():
    blocks = "".join(text("BEGIN", *FORMS["ri"](s)) + "END\n" for s in (S21, S11))
    declared = "CITIFILE A.01.01\nVAR FREQ MAG 3\nDATA S[2,1] RI\nDATA S[1,1] RI\n"
    content = f"{declared}SEG_LIST_BEGIN\nSEG 8e9 10e9 3\nSEG_LIST_END\n{blocks}"
    assert_element(load(content, "a.cti").runs[0])
    with pytest.raises(MetapolError, match="cut short"):
        load(content[:-20], "a.cti")


def part(name, entry, s, f=F, unit="GHz"):
    return Source(name, text(f"Freq [{unit}],re({entry}),im({entry})", f, s.real, s.imag).encode())


def test_parts_are_paired_by_name_not_by_order():
    files = [part("a_S11", "S11", S11), part("b_S11", "S11", S11 / 2), part("b_S21", "S21", S21 / 2)]
    whole = Source("c.csv", two_port(RI, scale=0.25).encode())
    steps = []
    runs = read(
        *files, whole, part("a_S21", "S21", S21, F * 1e3, "MHz"), progress=lambda *step: steps.append(step)
    ).runs
    assert [run.name for run in runs] == ["a_S11 + a_S21", "b_S11 + b_S21", "c.csv"]
    for run, scale in zip(runs, (1, 0.5, 0.25), strict=True):
        assert_element(run, scale)
    assert steps == [(done, 5) for done in range(1, 6)]


def test_parts_whose_names_do_not_pair_them():
    assert_element(read(part("Plot 1", "S11", S11), part("Plot 2", "S21", S21)).runs[0])
    with pytest.raises(MetapolError, match="which go together"):
        read(*(part(f"Plot {at}", entry, S11) for at, entry in enumerate(["S11", "S11", "S21", "S21"])))


def test_parts_on_different_grids_keep_only_shared_points():
    dataset = read(part("a", "S11", S11), part("b", "S21", S21[1:], F[1:]))
    np.testing.assert_allclose(dataset.runs[0].s11, S11[1:])
    assert dataset.findings[0].code == "unequal-grids"
    with pytest.raises(MetapolError, match="share no frequency"):
        read(part("a", "S11", S11), part("b", "S21", S21, F + 0.5))


@pytest.mark.parametrize(
    ("form", "guess"),
    [("ri", ("re", "im")), ("ma", ("mag", "deg")), ("db", ("db", "deg"))],
)
def test_a_table_without_names_asks_and_its_guess_reads_it(form, guess):
    content = two_port("", form)
    with pytest.raises(AmbiguousColumns, match="no names") as asked:
        load(content)
    question = pickle.loads(pickle.dumps(asked.value))
    assert question.guess == ("f:GHz", *(f"{entry}:{part}" for entry in ("s11", "s21") for part in guess))
    assert set(question.guess) <= set(COLUMN_ROLES)
    assert (question.names, question.preview[1][0]) == (("",) * 5, "9")
    assert question.remedy.flag == f"--columns {','.join(question.guess)}"
    assert_element(load(content, columns=question.remedy.value).runs[0])


def test_nameless_files_take_their_entry_from_the_file_name():
    names = ("SZmax(1),Zmin(1).txt", "SZmin(1),Zmin(1).txt")
    files = [Source(name, text("", F, s.real, s.imag).encode()) for name, s in zip(names, (S21, S11), strict=True)]
    with pytest.raises(AmbiguousColumns) as asked:
        read(*files)
    assert_element(read(*files, columns=",".join(asked.value.guess)).runs[0])


def test_a_missing_frequency_unit_names_its_own_flag():
    content = two_port(RI.replace(" [GHz]", ""))
    with pytest.raises(AmbiguousColumns) as asked:
        load(content)
    assert asked.value.remedy.flag == "--frequency-unit GHz"
    assert_element(load(content, frequency_unit="GHz").runs[0])


def test_given_roles_overrule_the_header_and_name_a_sweep():
    content = text("C,x,a,b,c,d,e", [5] * 3, F, *FORMS["mr"](S21), F, *FORMS["ri"](S11))
    (run,) = load(content, columns="sweep:pF, F:ghz, S21:mag, s21:rad, skip, s11:re, s11:im").runs
    assert_element(run)
    assert run.label == "C = 5 pF"


@pytest.mark.parametrize(
    ("content", "columns", "cause"),
    [
        (two_port("f [GHz],|S11|,arg S11,|S21|,arg S21", "mr"), None, "degrees or in radians"),
        (two_port("f [GHz],S11,x,S21,y"), None, "“S11” could be"),
        (two_port("f [GHz],re S11,re S11,re S21,im S21"), None, "repeats"),
        (two_port("f [GHz],|S11|^2,S11 deg,|S21|^2,S21 deg", "ma"), None, "S11 is phase only"),
        (text("Frequency,Formatted Data,Formatted Data", F, F, F * 0), None, "No column is S11 or S21"),
        (two_port("f [GHz],re(S21-S11),im(S21-S11),re(S21),im(S21)"), None, "S11 is missing"),
        (two_port("f [GHz],re(S11),-im(S11),re(S21),-im(S21)"), None, "no imaginary part"),
        (two_port("f [GHz],dB(re(S11)),im(S11),re(S21),im(S21)"), None, "could be a real"),
        (two_port(RI), "f:GHz,s11:re", "5 columns, but 2 roles"),
        (two_port(RI), "f:GHz,s11:re,s11:im,s21:re,nonsense", "“nonsense” is not a column role"),
        (two_port(RI), "f:GHz,s11:mag,s11:deg,s21:re,s21:im", "not a linear magnitude"),
    ],
)
def test_doubtful_columns_are_never_guessed(content, columns, cause):
    with pytest.raises(MetapolError, match=cause):
        load(content, columns=columns)
