"""What all commands share."""

import socket

from metapol_core import example_path


def test_a_quantity_needs_its_unit(cli):
    assert "no unit" in cli.refusal("extract", example_path("slot.s2p"), "--a 22.9 --b 3mm")


def test_a_refusal_names_the_file_the_cause_and_the_remedy(cli):
    line = cli.refusal("extract", example_path("slot.s2p"), "--a 16mm --b 3mm")
    assert all(part in line for part in ("slot.s2p", "cutoff", "--band"))


def test_one_side_of_a_standard_guide_can_be_changed(cli):
    reduced = cli.json("extract", example_path("slot.s2p"), "--guide WR90 --b 3mm --offset -1mm")
    typed = cli.json("extract", example_path("slot.s2p"), "--a 0.9in --b 3mm --offset 1mm")
    assert (reduced["runs"][0]["alpha_m"] == typed["runs"][0]["alpha_m"]).all()


def test_a_port_in_use_is_refused(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in cli.refusal(f"--no-browser --port {taken.getsockname()[1]}")
