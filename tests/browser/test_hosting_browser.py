"""Several server processes, a restart in mid-use, and a proxy with a path prefix."""

import http.client
import itertools
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import numpy as np
import pytest

from benchmarks.classroom import Client
from benchmarks.live import Server

FILES = "workbench.files"


def resonance(user, layer):
    trace = next(trace for trace in user.traces() if trace["name"] == f"Reflected, {layer}")
    return trace["x"][np.argmax(trace["y"])]


@contextmanager
def taking_turns(*ports):
    """A proxy on loopback that hands each request to the next server."""
    turns = itertools.cycle(ports)

    class Relay(BaseHTTPRequestHandler):
        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            connection = http.client.HTTPConnection("127.0.0.1", next(turns), timeout=60)
            connection.request(self.command, self.path, body, dict(self.headers))
            response = connection.getresponse()
            self.send_response(response.status)
            self.send_header("Content-Type", response.headers["Content-Type"])
            self.end_headers()
            self.wfile.write(response.read())
            connection.close()

        do_GET = do_POST = relay

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as proxy:
        Thread(target=proxy.serve_forever, daemon=True).start()
        yield proxy.server_port
        proxy.shutdown()


def test_two_processes_answer_in_turn_behind_a_proxy_and_keep_users_apart(new_user, awkward):
    with Server(prefix="/class/") as one, Server(prefix="/class/") as two, taking_turns(one.port, two.port) as port:
        first, second = (new_user(f"http://127.0.0.1:{port}/class/").open() for _ in range(2))
        first.upload(FILES, [awkward / "clean.s2p"])
        second.upload(FILES, [awkward / "hfss_wide.csv"])
        seen = [resonance(first.drag("workbench.upload.set.Cp", to), "what if") for to in (0.1, 0.2, 0.3)]
        assert 9.1 > seen[0] > seen[1] > seen[2]
        assert resonance(first.reload(), "data") == pytest.approx(9.1)
        assert resonance(second.reload(), "data") == pytest.approx(9.85, abs=0.06)
        assert "cap = 0.03 pF" in second.choose("workbench.view", "Sweep").text("#below")


def test_a_restart_in_mid_use_loses_nothing(new_user, awkward):
    with Server() as server:
        user = new_user(server.url).open().upload(FILES, [awkward / "clean.s2p"])
        server.stop()
        user.control("workbench.upload.set.Cp").locator("input").fill("0.01")
        user.page.get_by_text("The server is not answering").wait_for()
        server.start()
        assert resonance(user.settle(), "data") == pytest.approx(9.1)
        assert resonance(user, "what if") < 8.8
        assert user.text("#toast") == ""
        user.problems.clear()  # the browser logs each request that found no server


def test_clients_at_work_together_get_only_their_own_data(server):
    clients = [Client(server, number) for number in range(4)]
    with ThreadPoolExecutor(len(clients)) as pool:
        list(pool.map(Client.work, clients))
    assert [(len(client.delays), client.errors, client.crossed) for client in clients] == [(30, 0, 0)] * 4
