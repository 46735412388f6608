"""The frame under the pages: requests, files, caches and markup."""

import base64
import pickle

import numpy as np
import pytest

from components.exchange import answer
from components.markup import plain, plotly_text
from components.memo import Cache
from components.thinning import peak_indices


def upload(content, owner, name="cell.s2p"):
    values = {"workbench.source": "upload", "workbench.files": [{"name": name, "file": "f1"}]}
    task = {"kind": "upload", "key": "workbench.files", "values": values}
    attached = {"f1": base64.b64encode(content).decode()}
    return values, answer({"page": "workbench", "values": {}, "owner": owner, "task": task, "attached": attached})


def test_a_file_is_remembered_only_for_the_browser_that_sent_it(awkward):
    values, (figure, _) = upload((awkward / "clean.s2p").read_bytes(), "first")
    assert answer({"page": "workbench", "values": values, "owner": "first"})[0] == figure
    assert answer({"page": "workbench", "values": values, "owner": "second"}) == (None, {"wanted": ["f1"]})


def test_a_file_that_the_browser_has_lost_is_asked_for_by_name():
    values = {"workbench.source": "upload", "workbench.files": [{"name": "gone.s2p", "file": "f2"}]}
    _, reply = answer({"page": "workbench", "values": values, "owner": "first", "attached": {"f2": None}})
    assert "gone.s2p is no longer stored" in reply["errors"]["workbench.files"]


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("protocol", [0, 5])
def test_an_upload_is_never_unpickled(tmp_path, protocol):
    content = pickle.dumps(Touch(tmp_path / "unpickled"), protocol)
    _, (figure, reply) = upload(content, "third")
    assert (figure, list(reply)) == (None, ["rejected"])
    assert not (tmp_path / "unpickled").exists()


def test_damaged_uploads_give_plots_or_a_message_and_never_nan(awkward, rng, caplog):
    for path in sorted(awkward.iterdir()):
        content = bytearray(path.read_bytes())
        at = rng.integers(len(content))
        content[at : at + rng.integers(40)] = (
            rng.choice(list(b"0123456789e-., \n"), rng.integers(6)).astype("u1").tobytes()
        )
        _, (figure, reply) = upload(bytes(content), "fourth", path.name)
        assert "rejected" in reply or "slots" in reply, path.name
        assert caplog.text == "", path.name
        for trace in figure["data"] if figure else ():
            drawn = np.frombuffer(base64.b64decode(trace["y"]["bdata"]))
            assert np.isfinite(drawn).any() or "n²" in trace["name"] or not drawn.size, path.name


def test_only_the_slots_that_changed_are_sent_again():
    _, first = answer({"page": "workbench", "values": {}})
    digests = {slot: sent["digest"] for slot, sent in first["slots"].items()}
    _, second = answer({"page": "workbench", "values": {"workbench.example.set.Le": "600"}, "digests": digests})
    assert set(second["slots"]) == {"beside"}


def test_the_cache_drops_its_oldest_entries_by_size():
    cache = Cache(3_500_000)
    for key in "abc":
        cache.put(key, (np.zeros(125_000),))
    cache.get("a")
    cache.put("d", bytes(1_000_000))
    assert [key for key in "abcd" if cache.get(key) is not None] == ["a", "c", "d"]


def test_thinning_keeps_every_isolated_peak_and_notch(rng):
    values = rng.normal(0, 0.01, 100_001)
    spikes = np.arange(500, 100_000, 1000) + rng.integers(-200, 200, 100)
    values[spikes] = rng.choice([-1, 1], 100)
    values[rng.integers(0, 300, 50)] = np.nan
    kept = peak_indices(values)
    assert kept.size < 1300
    assert {0, 100_000, *spikes} <= set(kept)


@pytest.mark.parametrize(
    ("text", "drawn"),
    [
        ("α_m0 and L_e", "α<sub>m0</sub> and L<sub>e</sub>"),
        ("χ_{ee,xx}", "χ<sub>ee,xx</sub>"),
        ("celc_v3 a_b.s2p my_C_file", "celc_v3 a_b.s2p my_C_file"),
        ("<a href='x'>y</a> x_{<i>}", "&lt;a href='x'&gt;y&lt;/a&gt; x<sub>&lt;i&gt;</sub>"),
    ],
)
def test_subscripts_are_the_only_markup(text, drawn):
    assert plotly_text(text) == drawn
    assert plain("L_e") == "Le"
