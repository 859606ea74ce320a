#!/usr/bin/python3
"""The daemon at scale, its replicas, and the figures behind the sizing model.

    bench_daemon.py [large] [replicas] [sizing]

large     The large benchmark is uploaded as one report a router and solved, twice, under the
          default policy. Memory is the process's peak. Then a router is marked down, and the daemon
          is killed and timed from its start until it serves the same table, and has counted again.
replicas  Three daemons share a PostgreSQL that syncs its commits. A delay runs from when one of
          them first serves a plan until a poll held on another has its whole reply. A failover runs
          from the signal to the leader until another publishes.
sizing    Networks of 100, 1,000 and 10,000 routers of 100 items. Each router reports 1,000 requests
          (Zipf 0.8 over 100,000 names) under an idempotency key, for each of two past minutes,
          over eight connections. Processor time is the daemon's until all is counted.
"""

from __future__ import annotations

import collections
import itertools
import random
import signal
import statistics
import sys
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

from common import BUILD, ROOT, generated, large, memory_mb, print_table, processor_seconds, verdict

sys.path.insert(0, str(ROOT / "tests" / "scenarios"))
harness: Any = __import__("harness")

Row = Sequence[object]
HEADINGS = ["Work", "Measured", "Target", ""]
LONG_S = 900
SENDERS = 8
MINUTES = 2


@contextmanager
def running(database: str | None = None) -> Iterator[Any]:
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        daemon = harness.Daemon(BUILD / "bin", folder, database=database).start()
        try:
            yield daemon
        finally:
            if daemon.process:
                daemon.stop()


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def at_most(work: str, value: float, limit: float, unit: str) -> Row:
    return [work, f"{value:.3g} {unit}", f"{limit:g} {unit}", verdict(value <= limit)]


def send(daemon: Any, reports: Sequence[tuple[str, bytes]]) -> None:
    """Each is a path and a body."""
    def send_share(first: int) -> None:
        connection = daemon.connect(LONG_S)
        for path, body in reports[first::SENDERS]:
            connection.request("POST", path, body, {"Idempotency-Key": uuid.uuid4().hex})
            reply = connection.getresponse()
            text = reply.read()
            assert reply.status < 300, text
        connection.close()

    with ThreadPoolExecutor(SENDERS) as pool:
        list(pool.map(send_share, range(SENDERS)))


def reports_by_router(demand: Path) -> dict[str, bytes]:
    rows: dict[bytes, bytearray] = collections.defaultdict(lambda: bytearray(b"name,count\n"))
    with demand.open("rb") as file:
        for line in itertools.islice(file, 1, None):
            router, rest = line.split(b",", 1)
            rows[router] += rest
    return {router.decode(): bytes(body) for router, body in rows.items()}


def solve(daemon: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    plan = daemon.post("/v1/solve", timeout=LONG_S).json
    return time.perf_counter() - start, plan


def bench_large() -> None:
    problem = large()
    reports = reports_by_router(problem.demand)
    first, second, *_ = reports
    rows: list[Row] = []
    with running() as daemon:
        daemon.put("/v1/topology", problem.topology.read_bytes())
        daemon.patch("/v1/policy", {"paused": True})
        for which in "first", "second":
            send(daemon, [(f"/v1/routers/{router}/reports?seconds=60", body)
                          for router, body in reports.items()])
            seconds, plan = solve(daemon)
            rows.append([f"Large: the {which} round",
                         f"{seconds:.3g} s, gap {plan['metrics']['gap']:.2%}", "", ""])
        down = seconds_of(lambda: daemon.patch(f"/v1/routers/{second}", {"state": "down"}))
        rows.append(at_most("Large: a router is down, until no route points at it", down, 2, "s"))
        rows.append(at_most("Large: peak memory", memory_mb(daemon.process.pid) / 1000, 4, "GB"))

        table = daemon.table(first)
        daemon.kill()
        start = time.perf_counter()
        assert daemon.start().table(first) == table
        rows.append(at_most("Large: serving after `kill -9`", time.perf_counter() - start, 10, "s"))
        daemon.demand("/")
        rows.append(["Large: all demand counted again", f"{time.perf_counter() - start:.3g} s",
                     "", ""])
        daemon.patch("/v1/policy", {"paused": False})
        time.sleep(10)
        assert daemon.metrics()["placementd_solving"]
        rows.append(at_most("Large: SIGTERM during a solve", seconds_of(daemon.stop), 5, "s"))
    print_table(HEADINGS, rows)


def delays_of_news(daemons: Sequence[Any], capacity: int) -> tuple[float, float]:
    """Since the change was sent, and since a poll held where it was made had its reply."""
    holder, changer = daemons[capacity % 3], daemons[(capacity + 1) % 3]
    etag = holder.get("/v1/routers/r1/table").etag

    def poll(daemon: Any) -> float:
        reply = daemon.get("/v1/routers/r1/table?wait=50", headers={"If-None-Match": etag})
        assert reply.json["capacity"] == capacity
        return time.perf_counter()

    with ThreadPoolExecutor() as pool:
        there, here = pool.submit(poll, holder), pool.submit(poll, changer)
        harness.wait_until(lambda: all(daemon.metrics()["placementd_http_held_requests"]
                                       for daemon in (holder, changer)))
        start = time.perf_counter()
        changer.patch("/v1/routers/r1", {"capacity": capacity})
        return there.result() - start, there.result() - here.result()


def failover(daemons: Sequence[Any], number: int, weight: int) -> float:
    leader = harness.wait_until(
        lambda: next((each for each in daemons if each.get("/v1/status").json["leader"]), None))
    other = next(each for each in daemons if each is not leader)
    other.report("r1", {f"/new/{weight}": weight})
    start = time.perf_counter()
    leader.signal(number)
    harness.wait_until(lambda: f"/new/{weight}" in other.get("/v1/routers/r1/table").text)
    seconds = time.perf_counter() - start
    leader.kill()
    leader.start()
    return seconds


def bench_replicas() -> None:
    with harness.PostgreSQL(durable=True) as server, ExitStack() as stack:
        database = server.new_database()
        daemons = [stack.enter_context(running(database)) for _ in range(3)]
        daemons[0].put("/v1/topology", harness.line_topology(50, capacity=100))
        daemons[0].patch("/v1/policy", {"paused": True, "demand": "observed"})
        daemons[0].report("r1", {f"/{n}": 5000 // n for n in range(1, 5000)})
        daemons[0].solve()
        wholes, delays = zip(*(delays_of_news(daemons, capacity) for capacity in range(102, 152)))
        daemons[0].solve()
        daemons[0].patch("/v1/policy", {"paused": False})
        killed = failover(daemons, signal.SIGKILL, 10**5)
        frozen = failover(daemons, signal.SIGSTOP, 10**6)
    print_table(HEADINGS, [
        at_most("A new plan reaches a poll held on another replica: median of 50",
                statistics.median(delays), 1, "s"),
        at_most("The same: slowest", max(delays), 1, "s"),
        ["From sending the change, so with its repair and commit: median and slowest",
         f"{statistics.median(wholes):.3g} s, {max(wholes):.3g} s", "", ""],
        at_most("A new leader publishes: the old one killed", killed, 15, "s"),
        at_most("A new leader publishes: the old one frozen", frozen, 15, "s")])


def sample_reports(count: int) -> list[bytes]:
    rng = random.Random(1)
    names = [f"/video/{number:06}/segment.ts" for number in range(100_000)]
    weights = list(itertools.accumulate(rank ** -0.8 for rank in range(1, len(names) + 1)))
    draws = (collections.Counter(rng.choices(names, cum_weights=weights, k=1000))
             for _ in range(count))
    return [("name,count\n" + "".join(f"{name},{count}\n" for name, count in draw.items())).encode()
            for draw in draws]


def size_up(routers: int, bodies: Sequence[bytes], database: str | None) -> Row:
    topology = generated(f"sizing-{routers}.json", "topology", "--kind", "scale-free", "--nodes",
                         routers, "--capacity", 100)
    with running(database) as daemon:
        daemon.put("/v1/topology", topology.read_bytes())
        daemon.patch("/v1/policy", {"paused": True})
        ids = [node["id"] for node in daemon.get("/v1/topology").json["nodes"]]
        rng = random.Random(routers)
        reports = [(f"/v1/routers/{id}/reports?seconds=60&age_s={60 * minute}", rng.choice(bodies))
                   for minute in reversed(range(MINUTES)) for id in ids]
        pid = daemon.process.pid
        before = processor_seconds(pid)
        start = time.perf_counter()
        send(daemon, reports)
        daemon.demand("/")
        rate = len(reports) / (time.perf_counter() - start)
        processor_ms = 1000 * (processor_seconds(pid) - before) / len(reports)
        counted_mb = memory_mb(pid, "VmRSS")
        before = processor_seconds(pid)
        seconds, plan = solve(daemon)
        solving = processor_seconds(pid) - before
        table, routes = (len(daemon.get(f"/v1/routers/{ids[-1]}/{document}", timeout=LONG_S).body)
                         for document in ("table", "routes"))
        return [f"{routers:,}", "PostgreSQL" if database else "SQLite", f"{rate:,.0f}",
                f"{processor_ms:.2f}", f"{counted_mb:,.0f}", f"{memory_mb(pid):,.0f}",
                f"{seconds:.1f}", f"{solving:.1f}", f"{plan['metrics']['gap']:.1%}",
                f"{table / 1e3:,.1f}", f"{routes / 1e3:,.0f}"]


def bench_sizing() -> None:
    bodies = sample_reports(2000)
    names = statistics.mean(body.count(b"\n") - 1 for body in bodies)
    print(f"A report has {names:.0f} names, in {statistics.mean(map(len, bodies)) / 1e3:.0f} kB.\n")
    with harness.PostgreSQL(durable=True) as server:
        middle, largest = server.new_database(), server.new_database()
        rows = [size_up(100, bodies, None), size_up(1000, bodies, None),
                size_up(1000, bodies, middle), size_up(10_000, bodies, largest)]
        stored = int(server.sql("SELECT log_end FROM pd_head", middle)) / (1000 * MINUTES)
    print_table(["Routers", "Store", "Reports a second", "Processor ms a report",
                 "MB before solving", "Peak MB", "Round, s", "Its processor s", "`gap`",
                 "Table, kB", "Routes, kB"], rows)
    print(f"A report takes {stored / 1e3:.0f} kB in the log.")


if __name__ == "__main__":
    parts = {"large": bench_large, "replicas": bench_replicas, "sizing": bench_sizing}
    for part in sys.argv[1:] or parts:
        parts[part]()
