#!/usr/bin/python3
"""Whether the time and memory for reading a file grow in step with its size.

Each kind of file is read at a usual size and at ten times that: topologies by `placectl topology
convert`, demand by `placectl evaluate` on an empty placement. Times are the best of three runs of
the whole command. Growth in step means a factor of about 10; up to 15 passes, for caches.
"""

from __future__ import annotations

import gzip
import json
import tempfile
from pathlib import Path
from typing import Callable

from common import Run, Word, placectl, print_table, verdict

GROWTH_MAX = 15
ROUTERS = 100


def links(nodes: int) -> list[tuple[int, int]]:
    return [(v, (v + step) % nodes) for v in range(nodes) for step in (1, 7, 31, 127, 499)]


def as_json(nodes: int) -> str:
    return json.dumps({"nodes": [{"id": str(v)} for v in range(nodes)],
                       "links": [{"source": str(a), "target": str(b)} for a, b in links(nodes)]})


def as_graphml(nodes: int) -> str:
    return ("<graphml><graph>" + "".join(f'<node id="{v}"/>\n' for v in range(nodes))
            + "".join(f'<edge source="{a}" target="{b}"/>\n' for a, b in links(nodes))
            + "</graph></graphml>")


def as_gml(nodes: int) -> str:
    return ("graph [\n" + "".join(f"node [ id {v} ]\n" for v in range(nodes))
            + "".join(f"edge [ source {a} target {b} ]\n" for a, b in links(nodes)) + "]")


def as_edge_list(nodes: int) -> str:
    return "".join(f"{a} {b} 1\n" for a, b in links(nodes))


def as_demand(rows: int) -> str:
    return "router,name,count\n" + "".join(
        f"{row % ROUTERS},/video/{row // 10},{1 + row % 97}\n" for row in range(rows))


def best_run(path: Path, text: str, command: list[Word]) -> Run:
    path.write_bytes(gzip.compress(text.encode(), 1) if path.suffix == ".gz" else text.encode())
    return min((placectl(*command, path) for _ in range(3)), key=lambda run: run.seconds)


def growth(label: str, path: Path, write: Callable[[int], str], size: int,
           command: list[Word]) -> list[str]:
    usual, big = (best_run(path, write(count), command) for count in (size, 10 * size))
    time, memory = big.seconds / usual.seconds, big.peak_mb / usual.peak_mb
    return [label.format(10 * size), f"{big.seconds:.2f} s, {big.peak_mb:.0f} MB",
            f"time x{time:.1f}, memory x{memory:.1f}", f"at most x{GROWTH_MAX}",
            verdict(max(time, memory) <= GROWTH_MAX)]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = [growth(kind + ", {:,} nodes", folder / "network", write, 1_000,
                       ["topology", "convert"])
                for kind, write in (("JSON", as_json), ("GraphML", as_graphml), ("GML", as_gml),
                                    ("Edge list", as_edge_list))]
        (folder / "network").write_text(as_edge_list(ROUTERS))
        (folder / "placement").write_text('{"placement": {}}')
        evaluate: list[Word] = ["evaluate", "--topology", folder / "network", "--origin", "0",
                                "--placement", folder / "placement", "--demand"]
        rows += [growth(kind + ", {:,} rows", folder / file, as_demand, 300_000, evaluate)
                 for kind, file in (("Demand", "demand.csv"), ("Demand in gzip", "demand.gz"))]
    print_table(["File", "Read in", "Against a tenth of the size", "Target", ""], rows)


if __name__ == "__main__":
    main()
