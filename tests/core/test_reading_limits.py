"""Limits on size, and damaged or arbitrary files."""

import io
import os
import zipfile

import numpy as np
import openpyxl
import pytest

from metapol_core import MetapolError, read
from metapol_core.arrays import MAX_POINTS
from metapol_core.formats import Source
from metapol_core.formats.sources import MAX_BYTES, MAX_RUNS
from metapol_core.formats.survey import survey

HEADER = "w,Freq [Hz],re(S11),im(S11),re(S21),im(S21)\n"
CITI = (
    b"CITIFILE A.01.00\nVAR w MAG 2\nVAR freq MAG 2\nDATA S[1,1] RI\nDATA S[2,1] DBANGLE\nVAR_LIST_BEGIN\n1\n2\n"
    b"VAR_LIST_END\nSEG_LIST_BEGIN\nSEG 8e9 9e9 2\nSEG_LIST_END\n" + (b"BEGIN\n" + b"0.1,0.2\n" * 4 + b"END\n") * 2
)
SCRAPS = [
    *b"nan -inf 1e308 1e999 -1 0 1e-320 , ; \" ' # ! % [ ] ( ) = | i . - S11 S(3,1) dB deg Freq 5pF END BEGIN".split(),
    *(b"\n", b"\t", b" ", b"\xff", b"\xd9\xa3", b"\xc2\xb2", b"\x0b", b"\n[Reference] ", b"\n! Gamma 1 2 3 4\n"),
]


def rows(runs, points):
    return Source(
        "t.csv", (HEADER + "".join(f"{w},{f},0,0,1,0\n" for w in range(runs) for f in range(points))).encode()
    )


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (HEADER.strip().split(","), [1, 8e9, 0, 0, 1, 0], [1, 9e9, 0, 0, 1, 0]):
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def with_sheet(change):
    """Return a workbook whose sheet's XML has been changed."""
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook())) as old, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name), compresslevel=1)
    return Source("book.xlsx", content.getvalue())


def test_the_limit_on_points():
    assert read(rows(1, MAX_POINTS)).runs[0].f.size == MAX_POINTS
    touchstone = Source("a.s1p", "".join(f"{f} 0 0\n" for f in range(MAX_POINTS + 1)).encode())
    for source in (rows(1, MAX_POINTS + 1), touchstone):
        with pytest.raises(MetapolError, match="100,002 points, over the limit of 100,001"):
            read(source)


def test_the_limit_on_runs():
    assert len(read(rows(MAX_RUNS, 2)).runs) == MAX_RUNS
    for sources in ([rows(MAX_RUNS + 1, 2)], [Source("a.s1p", b"# Hz S RI\n1 0 0")] * (MAX_RUNS + 1)):
        with pytest.raises(MetapolError, match="1,001 runs, over the limit of 1,000"):
            read(*sources)


@pytest.mark.parametrize(
    ("name", "line", "count"), [("a.csv", b"1\n", 3_000_001), ("a.s1p", b"1 0 0\n", 750_001), ("a.txt", b"x\n", 20_001)]
)
def test_the_limits_on_lines(name, line, count):
    with pytest.raises(MetapolError, match=f"ver {count - 1:,} lines"):
        read(Source(name, line * count))


def test_the_limit_on_bytes(tmp_path):
    path = tmp_path / "huge.s2p"
    path.touch()
    os.truncate(path, MAX_BYTES + 1)
    half = Source("half.csv", bytes(MAX_BYTES // 2 + 1))
    for sources in ([path], [half, half]):
        with pytest.raises(MetapolError, match="limit of 50 MiB"):
            read(*sources)


def test_a_workbook_that_unpacks_past_the_limit_is_not_opened(monkeypatch):
    source = with_sheet(lambda xml: xml + b" " * MAX_BYTES)
    monkeypatch.setattr(openpyxl, "load_workbook", lambda *_, **__: pytest.fail("it was opened"))
    with pytest.raises(MetapolError, match="unpacks to over 50 MiB"):
        read(source)


def test_a_workbook_that_claims_to_be_endless():
    assert read(with_sheet(lambda xml: xml.replace(b"A1:F3", b"A1:XFD1048576"))).runs[0].f.size == 2
    with pytest.raises(MetapolError, match="over 1,100,000 rows"):
        read(with_sheet(lambda xml: xml.replace(b'<row r="3"', b'<row r="99999999999"')))


def test_what_is_no_file(tmp_path):
    for source, cause in ((tmp_path / "none.s2p", "no such file"), (tmp_path, "folder"), (b"#", "not a file")):
        with pytest.raises(MetapolError, match=cause):
            read(source)
    with pytest.raises(MetapolError, match="0 files"):
        read()


def assert_data_or_refusal(*sources):
    try:
        dataset = read(*sources)
    except MetapolError as error:
        message = str(error)
    else:
        assert all(np.isfinite(run.s).all() and np.isfinite([*run.sweep.values()]).all() for run in dataset.runs)
        message = " ".join(found.message for found in (*dataset.findings, *survey(dataset)))
    assert "\n" not in message


def damage(content, rng):
    for _ in range(rng.integers(1, 4)):
        at = int(rng.integers(len(content) + 1) * rng.random() ** rng.integers(3))  # headers deserve the most blows
        length = int(rng.choice([0, 1, 5, 60, len(content)], p=[0.4, 0.25, 0.2, 0.1, 0.05]))
        other = int(rng.integers(len(content) + 1))
        filling = [b"", SCRAPS[rng.integers(len(SCRAPS))], content[other : other + 80]][rng.choice([0, 1, 1, 2])]
        content = content[:at] + filling + content[at + length :]
    return content


def test_damaged_files_give_data_or_a_refusal(awkward, rng):
    samples = [(path.name, path.read_bytes()) for path in sorted(awkward.iterdir())] + [("a.cti", CITI)] * 3
    for name, content in samples * 10:
        assert_data_or_refusal(Source(name, damage(content, rng)))


def test_a_damaged_part_among_sound_ones(awkward, rng):
    first, *rest = sorted(awkward.glob("hfss_S*"))
    for _ in range(30):
        assert_data_or_refusal(Source(first.name, damage(first.read_bytes(), rng)), *rest)


def test_damaged_workbooks_give_data_or_a_refusal(rng):
    for _ in range(15):
        assert_data_or_refusal(Source("book.xlsx", damage(workbook(), rng)))
        assert_data_or_refusal(with_sheet(lambda xml: damage(xml, rng)))


@pytest.mark.parametrize("name", ["a.s2p", "a.csv"])
def test_arbitrary_bytes_give_data_or_a_refusal(name, rng):
    for _ in range(150):
        assert_data_or_refusal(Source(name, rng.bytes(rng.integers(200))))
        assert_data_or_refusal(Source(name, b"".join(SCRAPS[at] for at in rng.integers(len(SCRAPS), size=30))))


@pytest.mark.parametrize("scrap", [b"1", b" ", b"(", b'"', b"a=", b"1,", b"# r", b"S(", b"-"])
def test_a_long_monotonous_line_does_not_hang(scrap):
    line = scrap * 30_000 + b"?\n"
    for name, content in (
        ("a.s1p", b"!" + line + b"8 0 0"),
        ("a.csv", line + b"8,0\n9,0"),
        ("a.csv", b"8,0\n8," + line),
    ):
        assert_data_or_refusal(Source(name, content))
