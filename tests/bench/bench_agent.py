#!/usr/bin/python3
"""How soon the agent puts a large table in force in nginx, and how fast it reads the log.

A real daemon, agent and nginx run on loopback. A table's time runs from the daemon's reply to the
solve until the daemon shows it as applied, so it covers the transfer, the new configuration, the
reload and the confirmation, but not the prefetching. Names have 45 bytes. The log's time runs from
when a million lines over 100,000 names are in the file until the daemon has their counts.
"""
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from common import BUILD, ROOT, memory_mb, print_table, verdict

sys.path.insert(0, str(ROOT / "tests" / "scenarios"))
from caches import Cache, Origin, ask, wait_for_plan, wait_for_reports  # noqa: E402
from harness import Daemon, free_port, wait_until  # noqa: E402

NAMES = 100_000
TARGET_S = 5
LOG_LINES = 1_000_000


def name_of(number: int) -> str:
    return f"/library/Title-{number // 100:06}/1080p/segment-{number % 100:05}.m4s"


def request(daemon: Any, first: int, count: int, each: int) -> None:
    daemon.report("r1", {name_of(number): each for number in range(first, first + count)})


def time_plan(daemon: Any, cache: Cache, what: str, routed: int = 0) -> list[str]:
    assert daemon.solve()["published"]
    start = time.perf_counter()
    wait_for_plan(daemon, [cache], filled=False)
    seconds = time.perf_counter() - start
    table = daemon.table("r1")["cache"]
    assert len(table) == NAMES
    assert len(daemon.get("/v1/routers/r1/routes").json["routes"]) == routed
    path = table[-1]["name"].encode()
    assert ask(cache.peer_port, path).headers["X-Placement-Cache"] in ("MISS", "HIT")
    return [what, f"{seconds:.2f} s", f"{TARGET_S} s", verdict(seconds <= TARGET_S)]


def count_reloads(daemon: Any, cache: Cache) -> list[str]:
    """Of a new plan that changes nothing here, and of a restart of the agent."""
    workers = wait_until(lambda: len(found := cache.nginx.children()) == 1 and found)
    daemon.patch("/v1/routers/r2", {"address": f"http://127.0.0.1:{free_port()}"})
    daemon.post("/v1/plans/current/restore")
    wait_for_plan(daemon, [cache], filled=False)
    cache.agent.stop()
    said = cache.agent.log.count("are in force")
    cache.start_agent("--prefetch-rate", 1)
    cache.agent.wait_for_log("are in force", said + 1)
    same = cache.nginx.children() == workers
    return ["Reloads for an unchanged table", "none" if same else "some", "none", verdict(same)]


def time_log(daemon: Any, cache: Cache) -> list[str]:
    lines = "".join(f'1.000 client 200 HIT OK 2000 "2000" "-" "{name_of(number)}"\n'
                    for number in range(NAMES)) * (LOG_LINES // NAMES)
    cache.agent.stop()
    before = daemon.demand(name_of(0))["total"]
    with open(cache.folder / "access.log", "a") as log:
        log.write(lines)
    start = time.perf_counter()
    cache.start_agent("--prefetch-rate", 1)
    wait_for_reports(daemon, [cache])
    rate = LOG_LINES / (time.perf_counter() - start)
    assert daemon.demand(name_of(0))["total"] == before + LOG_LINES // NAMES
    return ["Log lines counted and reported", f"{rate:,.0f} a second", "", ""]


def peak_memory(cache: Cache) -> list[str]:
    assert cache.agent.running
    return ["The agent's peak memory", f"{memory_mb(cache.agent.running.pid):.0f} MB", "", ""]


def measure(daemon: Any, cache: Cache) -> list[list[str]]:
    daemon.patch("/v1/policy", {"paused": True, "demand": "observed", "dynamic_share": 0,
                                "solvers": ["greedy"], "max_routes": 2 * NAMES})
    daemon.put("/v1/topology", {
        "nodes": [{"id": "r1", "capacity": NAMES}, {"id": "r2", "capacity": 0}],
        "links": [{"source": "r1", "target": "r2"}], "origins": [{"node": "r2", "cost": 50}]})
    cache.start("--prefetch-rate", 1)
    request(daemon, 0, NAMES, 10)
    rows = [time_plan(daemon, cache, "A first table of 100,000 names"),
            count_reloads(daemon, cache)]
    request(daemon, NAMES, NAMES // 100, 100)
    rows.append(time_plan(daemon, cache, "1,000 of them replaced"))
    request(daemon, 2 * NAMES, NAMES, 1000)
    rows.append(time_plan(daemon, cache, "All of them replaced"))
    daemon.patch("/v1/routers/r2", {"capacity": NAMES})
    rows.append(time_plan(daemon, cache, "100,000 routes beside them", routed=NAMES))
    return [*rows, peak_memory(cache), time_log(daemon, cache)]


def main() -> None:
    with tempfile.TemporaryDirectory() as name, Origin() as origin:
        daemon = Daemon(BUILD / "bin", Path(name) / "state").start()
        try:
            with Cache(BUILD / "bin", Path(name) / "r1", "r1", daemon.url, origin.url) as cache:
                rows = measure(daemon, cache)
        finally:
            daemon.stop()
    print_table(["The agent and nginx", "Measured", "Target", ""], rows)


if __name__ == "__main__":
    main()
