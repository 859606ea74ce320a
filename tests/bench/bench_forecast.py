#!/usr/bin/python3
"""What the controller costs beside reactive caching, as mean_cost + fill_cost.

    bench_forecast.py [real] [made] [intervals]

real       The reference traces with the default policy, beside their targets.
made       The traces of traces.py on its network: a round every 900 s, after 18,000 requests.
intervals  The reference traces with a quarter of the interval and four times it, and with the other
           cache size.

The last two run lagrange alone, for speed. No figure depends on the machine.
"""

import sys
import tempfile
from pathlib import Path

import traces
from common import SHARED_DATA, Word, placectl, print_table, verdict

REPLAY = SHARED_DATA / "replay"
REAL = [  # trace, topology, interval, warm-up, routing, target
    ("nasa", "geant-web-10", 900, 6000, "nearest", 13.7),
    ("nasa", "geant-web-10", 900, 6000, "on-path", 19.6),
    ("web12", "geant-web-50", 2000, 20000, "nearest", 20.0),
    ("web12", "geant-web-50", 2000, 20000, "on-path", 28.0),
    ("geant-zipf", "geant", 2000, 20000, "nearest", 26.6),
]
REACTIVE = ["lcd", "hash", "nrr"]
QUICK = ["--set", "solvers=lagrange"]


def costs(topology: Path, trace: Path, strategies: list[str], *flags: Word) -> list[float]:
    run = placectl("simulate", "--topology", topology, "--trace", trace, "--json",
                   "--strategy", ",".join(strategies), *flags)
    return [result["mean_cost"] + result["fill_cost"] for result in run.json()["results"]]


def shown(figures: list[float]) -> list[str]:
    return [f"{figure:.2f}" for figure in figures]


def bench_real() -> None:
    rows = []
    for trace, topology, interval, warmup, routing, target in REAL:
        found = costs(REPLAY / f"{topology}.json", REPLAY / f"{trace}.csv",
                      [*REACTIVE, "controller"], "--interval", interval, "--warmup", warmup,
                      "--routing", routing)
        rows.append([trace, routing, *shown(found), target, verdict(found[-1] <= target)])
    print_table(["Trace", "Routing", *REACTIVE, "controller", "At most", ""], rows)


def both_routings(topology: Path, trace: Path, *flags: Word) -> list[str]:
    return shown(
        costs(topology, trace, [*REACTIVE, "controller"], *QUICK, *flags)
        + costs(topology, trace, ["controller"], *QUICK, *flags, "--routing", "on-path"))


def bench_made() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        topology, trace = Path(folder, "network.json"), Path(folder, "trace.csv")
        routers = traces.write_network(topology, capacity=20)
        for maker in traces.MAKERS:
            traces.write_trace(trace, maker, routers)
            rows.append([maker.__name__,
                         *both_routings(topology, trace, "--interval", 900, "--warmup", 18000)])
    print_table(["Trace", *REACTIVE, "controller, nearest", "controller, on-path"], rows)


def bench_intervals() -> None:
    rows = []
    for trace, warmup, capacity, interval in [
            ("nasa", 6000, 10, 225), ("nasa", 6000, 10, 3600), ("nasa", 6000, 50, 900),
            ("web12", 20000, 50, 500), ("web12", 20000, 50, 8000), ("web12", 20000, 10, 2000)]:
        rows.append([trace, str(capacity), str(interval),
                     *both_routings(REPLAY / f"geant-web-{capacity}.json", REPLAY / f"{trace}.csv",
                                    "--interval", interval, "--warmup", warmup)])
    print_table(["Trace", "Capacity", "Interval", *REACTIVE, "controller, nearest",
                 "controller, on-path"], rows)


def main() -> None:
    parts = {"real": bench_real, "made": bench_made, "intervals": bench_intervals}
    for name in sys.argv[1:] or parts:
        if name not in parts:
            sys.exit(f"there is no part {name}; choose from {', '.join(parts)}")
        if name == "made" or REPLAY.is_dir():
            parts[name]()
        else:
            print(f"Skipped {name}: the reference traces (../shared/data) are absent.\n")


if __name__ == "__main__":
    main()
