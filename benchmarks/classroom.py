"""Thirty clients uploading and dragging at once on loopback: errors, crossed data, memory and latency.

Every upload is a new element with a resonance of its own, so a reply that holds anyone else's data shows at once.
The cache is set small enough to fill in the first round. Memory is read from /proc, so this runs on Linux.
"""

import base64
import os
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from metapol_core import Circuit, Guide, to_touchstone

from .live import Server
from .timing import report

CLIENTS, ROUNDS, UPLOADS, DRAGS = 30, 5, 3, 10
CACHE_MB = 32


@dataclass
class Client:
    """Speaks to the server as `assets/exchange.js` does, one request at a time and without a pause."""

    server: Server
    number: int
    delays: list[float] = field(default_factory=list)
    errors: int = 0
    crossed: int = 0
    uploads: int = 0
    digests: dict[str, str] = field(default_factory=dict)

    def work(self) -> None:
        """Upload new data and drag a slider over them, a few times."""
        for _ in range(UPLOADS):
            self.uploads += 1
            f0 = 8.5e9 + 1e8 * self.number + 2e7 * (self.uploads % 3)
            file_id = f"file{self.uploads}"
            attached = {file_id: _element(f0, 500e-12 + 1e-12 * self.uploads)}
            values = {"workbench.source": "upload", "workbench.files": [{"name": "a.s2p", "file": file_id}]}
            task = {"kind": "upload", "key": "workbench.files", "values": values}
            self._check(f0, self._ask({"values": {}, "task": task, "attached": attached}))
            for step in range(DRAGS):
                request = {"values": {**values, "workbench.upload.set.F": str(1 + step / 50)}, "draft": step % 5 < 4}
                start = time.perf_counter()
                reply = self._ask(request)
                if "wanted" in reply:
                    reply = self._ask({**request, "attached": attached})
                self.delays.append(time.perf_counter() - start)
                self._check(f0, reply)

    def _ask(self, request: dict[str, Any]) -> dict[str, Any]:
        request |= {"page": "workbench", "owner": f"client {self.number}", "digests": self.digests}
        reply = self.server.ask(request)
        self.digests |= {slot: sent["digest"] for slot, sent in reply.get("slots", {}).items()}
        return reply

    def _check(self, f0: float, reply: dict[str, Any]) -> None:
        if not reply.get("good"):
            self.errors += 1
            return
        trace = next(x for x in reply["figure"]["data"] if x["name"] == "Reflected, data")
        f, reflected = (np.frombuffer(base64.b64decode(trace[axis]["bdata"])) for axis in "xy")
        self.crossed += abs(f[reflected.argmax()] * 1e9 - f0) > 1.5e7


def _element(f0: float, inductance: float) -> str:
    circuit = Circuit("celc", Guide(22.9e-3, 5e-3), Le=inductance, Li=340e-12, f0=f0)
    return base64.b64encode(to_touchstone(circuit.response(np.linspace(8e9, 12e9, 801)).to_run()).encode()).decode()


def _resident_mb(process_id: int) -> float:
    return int(Path(f"/proc/{process_id}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def main() -> None:
    """Run one client alone, then all together."""
    os.environ["METAPOL_CACHE_MB"] = str(CACHE_MB)
    with Server() as server, ThreadPoolExecutor(CLIENTS) as pool:
        alone = Client(server, CLIENTS)
        alone.work()
        alone.delays.clear()
        alone.work()
        clients, memory = [Client(server, number) for number in range(CLIENTS)], []
        for _ in range(ROUNDS):
            list(pool.map(Client.work, clients))
            memory.append(_resident_mb(server.process.pid))

    delays = [delay for client in clients for delay in client.delays]
    errors, crossed = (sum(getattr(client, name) for client in clients) for name in ("errors", "crossed"))
    uploads = sum(client.uploads for client in clients)
    measured = f"{errors} errors and {crossed} crossed replies in {uploads} uploads and {len(delays)} slider moves"
    report(f"{CLIENTS} clients", measured, "none", errors == crossed == 0)
    rounds = ", ".join(f"{size:.0f}" for size in memory)
    report("Resident MB after each round", rounds, "within 5% of the second", memory[-1] <= 1.05 * memory[1])
    one, many, worst = statistics.median(alone.delays), statistics.median(delays), np.percentile(delays, 95)
    measured = f"{many / one:.0f} times one client's ({1e3 * many:.0f} ms against {1e3 * one:.1f} ms)"
    report("Median latency", f"{measured}; 95th percentile {1e3 * worst:.0f} ms")


if __name__ == "__main__":
    main()
