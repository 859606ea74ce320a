"""PCC against the other reactive strategies: the paper's sections 5.2.2 and 5.2.3."""

from typing import NamedTuple

from reruns.lab import (Json, Lab, Results, degrees, generate_network, run_each, with_capacities,
                        zoo_label, zoo_network)
from reruns.page import Claim, Panel, Section, gain, judge, span, wins

OTHERS = ["lcd", "probcache", "cl4m", "hash", "hash-hybrid", "neighbour"]
MODEL = "the paper's model"
NETWORKS = [MODEL, "GEANT", "WIDE"]
CONTENTS = 1_000_000
CACHE_PERCENTS = [0.1, 0.2, 1, 5]
HOPS_TO_ORIGIN = 2

SETTING = f"""
    Yang, Deng and Wang, *Partitioning Caching: Keep Popular and Diverse Content in ICN In-Network
    Caching*, 2019.

    Its model is three edge caches below a fourth, {HOPS_TO_ORIGIN} links from the origin. On
    {zoo_label("GEANT")} and {zoo_label("WIDE")}, every node has a cache, requests enter at those
    with one link, and we put the origin as far beyond the best connected node. There are 1,000,000
    contents, for which we chose Zipf 0.8, and 1,000,000 requests are measured after 400,000 for
    warming up. `pcc` runs as router logic, with the simulator's default split and window.
"""

REMARKS = """
    The others are the six that the paper compares itself with. Where `lcd` cannot be seen, it lies
    under `cl4m`.
"""


class Case(NamedTuple):
    network: str
    cache_percent: float


def network_of(case: Case) -> Json:
    network = (generate_network(kind="tree", fanout=3) if case.network == MODEL
               else zoo_network(case.network))
    nodes = list(degrees(network))
    network["origins"] = [{"node": nodes[0], "cost": HOPS_TO_ORIGIN}]
    capacity = round(CONTENTS * case.cache_percent / 100 / len(nodes))
    return with_capacities(network, dict.fromkeys(nodes, capacity))


def experiment(case: Case) -> Results:
    with Lab(network_of(case)) as lab:
        lab.make_trace(names=CONTENTS, zipf=0.8, routers="leaves", requests=1_400_000)
        return lab.simulate(["pcc", *OTHERS], warmup=400_000)


def rerun() -> list[Section]:
    found = run_each(experiment, (Case(network, percent) for network in NETWORKS
                                  for percent in CACHE_PERCENTS))
    gains = [min(gain(results, "pcc", other) for other in OTHERS) for results in found.values()]
    claim = Claim("PCC has the lowest latency of the reactive strategies.",
                  f"Gains {span(gains)} over the best of the others; best in {wins(gains)}.",
                  judge(gains))
    panels = [Panel(network if network == MODEL else zoo_label(network),
                    "all caches, % of the contents", CACHE_PERCENTS,
                    [found[Case(network, percent)] for percent in CACHE_PERCENTS],
                    "mean_cost", "one-way latency, links", log_x=True) for network in NETWORKS]
    return [Section("pcc", "PCC", SETTING, [claim], panels, REMARKS)]
