#!/usr/bin/python3
"""How fast placectl simulate replays, and whether its memory grows with the trace.

The network is the medium benchmark's: 200 routers of 250 items, with the origin at a hub. It is
run again with the origin at the edge, where paths are longer. 3 million requests enter at random
routers and follow Zipf 0.8 over 100,000 names. Speed is what --timing reports, for on-path
strategies the better of two runs: one thread's processor time for hashing the name, finding its
origin, the caches and the metering, without reading the file. Memory is the peak resident size on
traces of 1 and 10 million requests over 10 million names, so that new names keep coming.
"""

import json
from pathlib import Path

from common import Run, Word, generated, placectl, print_table, verdict

ON_PATH = ["lce", "lcd", "mcd", "edge", "random", "cl4m", "probcache", "enc-lcd", "enc-lce"]
OTHERS = ["hash", "hash-hybrid", "nrr", "pcc", "neighbour", "static:greedy"]
MILLIONS = 3
TARGET = 5


def trace_for(topology: Path, millions: int, names: int) -> Path:
    return generated(f"replay-{millions}.csv", "trace", "--topology", topology, "--requests",
                     millions * 10**6, "--names", names, "--zipf", 0.8)


def simulate(topology: Path, trace: Path, strategies: list[str], *more: Word) -> Run:
    return placectl("simulate", "--topology", topology, "--trace", trace, "--strategy",
                    ",".join(strategies), "--threads", 1, "--json", "--timing", *more)


def best_speeds(topology: Path, trace: Path, *more: Word) -> list[float]:
    """Each strategy runs alone, since side by side they share the processor's caches."""
    def speed(name: str) -> float:
        result, = simulate(topology, trace, [name], *more).json()["results"]
        return float(result["requests_per_s"]) / 1e6
    return [max(speed(name), speed(name)) for name in ON_PATH] + [speed(name) for name in OTHERS]


def main() -> None:
    topology = generated("replay.json", "topology", "--kind", "scale-free", "--attach", 2,
                         "--nodes", 200, "--capacity", 250, "--origin-cost", 5)
    trace = trace_for(topology, MILLIONS, 100_000)
    edge = json.loads(topology.read_text())["nodes"][-1]["id"]
    speeds = zip(ON_PATH + OTHERS, best_speeds(topology, trace),
                 best_speeds(topology, trace, "--origin", edge, "--origin-cost", 5))
    print_table(["Million requests a second", "Origin at a hub", "At the edge", "Target"], [
        [f"`{name}`", f"{near:.1f}", f"{far:.1f}",
         f"{TARGET}: {verdict(min(near, far) >= TARGET)}" if name in ON_PATH else ""]
        for name, near, far in speeds])

    whole = MILLIONS / simulate(topology, trace, ["lcd"]).seconds
    short, long = (simulate(topology, trace_for(topology, millions, 10**7),
                            ["lcd", "hash", "nrr", "neighbour"]).peak_mb for millions in (1, 10))
    print_table(["Whole command", "Measured", "Target"], [
        ["`lcd`, reading the CSV included", f"{whole:.1f} million requests a second", ""],
        ["Memory for 1 and 10 million requests", f"{short:.1f} and {long:.1f} MB",
         f"flat: {verdict(long < 1.2 * short)}"]])


if __name__ == "__main__":
    main()
