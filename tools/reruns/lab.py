"""Running placectl for an experiment: networks as dictionaries, and figures back."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Iterable, Mapping, Sequence, TypeVar

ROOT = Path(__file__).resolve().parents[2]
PLACECTL = ROOT / os.environ.get("PLACEMENTD_BUILD", "build") / "bin" / "placectl"
ZOO = ROOT.parent / "shared" / "data" / "topologies"

# Each network's file in the Internet Topology Zoo, and its number of nodes.
ZOO_NETWORKS = {
    "GARR": ("Garr201201.graphml", 61),
    "GEANT": ("Geant2012.graphml", 40),
    "WIDE": ("WideJpn.graphml", 30),
}

Json = dict[str, Any]
Results = dict[str, Json]  # by solver or strategy, its metrics
Case = TypeVar("Case")
Outcome = TypeVar("Outcome")


def run(words: Sequence[object], flags: Mapping[str, object], output: int) -> str:
    """`output` is a descriptor or PIPE. A flag that is True stands alone; a list is repeated."""
    command = [str(word) for word in (PLACECTL, *words)]
    for name, values in flags.items():
        for value in values if isinstance(values, list) else [values]:
            command.append("--" + name.replace("_", "-"))
            command += [] if value is True else [str(value)]
    done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def placectl(*words: object, **flags: object) -> str:
    return run(words, flags, subprocess.PIPE)


def generate_network(**flags: object) -> Json:
    network: Json = json.loads(placectl("generate", "topology", **flags))
    return network


def zoo_label(name: str) -> str:
    """Says so if a generated network has to stand in for the real one."""
    return name if (ZOO / ZOO_NETWORKS[name][0]).exists() else f"a stand-in for {name}"


def zoo_network(name: str) -> Json:
    """The caller sets the capacities and origins."""
    file, node_count = ZOO_NETWORKS[name]
    if not (ZOO / file).exists():
        return generate_network(kind="random", nodes=node_count, link_probability=2 / node_count)
    network: Json = json.loads(placectl("topology", "convert", ZOO / file, capacity=1, origin=0))
    return network


def degrees(network: Json) -> dict[str, int]:
    """By node, the best connected first."""
    ends = [link[end] for link in network["links"] for end in ("source", "target")]
    ids = sorted((node["id"] for node in network["nodes"]), key=ends.count, reverse=True)
    return {node: ends.count(node) for node in ids}


def with_capacities(network: Json, capacities: Mapping[str, int]) -> Json:
    """A node that is not named has no cache."""
    nodes = [{"id": node["id"], "capacity": capacities.get(node["id"], 0)}
             for node in network["nodes"]]
    return {**network, "nodes": nodes}


class Lab:
    """One network, with a temporary folder for the files of its experiment."""

    def __init__(self, network: Json) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="placementd-papers-")
        folder = Path(self._folder.name)
        self.topology = folder / "topology.json"
        self.demand = folder / "demand.csv"
        self.trace = folder / "trace.csv"
        self.placement = folder / "placement.json"
        self.use(network)

    def __enter__(self) -> Lab:
        return self

    def __exit__(self, *failure: object) -> None:
        self._folder.cleanup()

    def use(self, network: Json) -> None:
        self.topology.write_text(json.dumps(network))

    def _generate(self, kind: str, path: Path, flags: Mapping[str, object]) -> None:
        with path.open("wb") as file:
            run(["generate", kind], {"topology": self.topology, **flags}, file.fileno())

    def make_demand(self, **flags: object) -> None:
        self._generate("demand", self.demand, flags)

    def make_trace(self, **flags: object) -> None:
        self._generate("trace", self.trace, flags)

    def filter_demand(self, keep: Callable[[str, str], bool]) -> None:
        """`keep` is given each row's router and name."""
        header, *rows = self.demand.read_text().splitlines(keepends=True)
        self.demand.write_text(header + "".join(row for row in rows if keep(*row.split(",")[:2])))

    def solve(self, solver: str, **flags: object) -> Json:
        """The plan, which the strategy `fixed` replays from then on."""
        self.placement.write_text(placectl(
            "solve", topology=self.topology, demand=self.demand, solver=solver, json=True,
            threads=1, time_limit=3600, **flags))
        plan: Json = json.loads(self.placement.read_text())
        return plan

    def simulate(self, strategies: Sequence[str], **flags: object) -> Results:
        if "fixed" in strategies:
            flags["placement"] = self.placement
        output = placectl("simulate", topology=self.topology, trace=self.trace,
                          strategy=",".join(strategies), json=True, threads=1, **flags)
        return {result["strategy"]: result for result in json.loads(output)["results"]}


def run_each(experiment: Callable[[Case], Outcome], cases: Iterable[Case]) -> dict[Case, Outcome]:
    """Runs each different case once, on all processors."""
    distinct = list(dict.fromkeys(cases))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return dict(zip(distinct, pool.map(experiment, distinct)))
