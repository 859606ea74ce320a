"""Greedy Caching against the reactive strategies on real networks: the paper's section 5."""

from typing import NamedTuple

from reruns.lab import (Json, Lab, Results, ZOO_NETWORKS, degrees, run_each, with_capacities,
                        zoo_label, zoo_network)
from reruns.page import Claim, Panel, Section, gain, judge, span, wins

REACTIVE = ["lce", "lcd", "cl4m", "probcache", "random"]
CAPACITIES = [50, 100, 150, 200, 250]
CUSTODIANS = [1, 2, 5]
PLOTTED_CUSTODIANS = 2
LINK_MS = 2
CUSTODIAN_LINK_MS = 34

SETTING = f"""
    Banerjee, Kulkarni and Seetharam, *Greedy Caching: An Optimized Content Placement Strategy for
    Information-centric Networks*, Computer Networks,
    2018.

    The networks are {", ".join(map(zoo_label, ZOO_NETWORKS))} (Internet Topology Zoo: Knight,
    Nguyen, Falkner, Bowden and Roughan). Nodes with one link are users, the 1, 2 or 5 best
    connected are origins, and the rest cache 50 to 250 items. There are 10,000 contents under Zipf
    0.8, and 100,000 requests are measured after as many for warming up. `greedy` knows the
    popularity, but not the trace. The paper says only that an origin's links are slower; we use
    {CUSTODIAN_LINK_MS} ms for those and {LINK_MS} ms for the others. The plots show
    {PLOTTED_CUSTODIANS} origins.
"""

REMARKS = """
    A hit saves a share of the latency that depends on the delays we chose. The hit ratio does not
    depend on them, other than through the paths, so it is the firmer of the two results.
"""


class Case(NamedTuple):
    network: str
    custodians: int
    capacity: int


def network_of(case: Case) -> Json:
    network = zoo_network(case.network)
    links_at = degrees(network)
    custodians = list(links_at)[:case.custodians]
    network["origins"] = [{"node": node, "prefix": f"/{i}/"} for i, node in enumerate(custodians)]
    for link in network["links"]:
        slow = link["source"] in custodians or link["target"] in custodians
        link["cost"] = CUSTODIAN_LINK_MS if slow else LINK_MS
    return with_capacities(network, {node: case.capacity for node, links in links_at.items()
                                     if links > 1 and node not in custodians})


def experiment(case: Case) -> Results:
    workload = {"names": 10_000, "zipf": 0.8, "routers": "leaves"}
    with Lab(network_of(case)) as lab:
        lab.make_demand(exact=True, requests_per_router=10**8, **workload)
        lab.solve("greedy", routing="on-path")
        lab.make_trace(requests=200_000, **workload)
        results = lab.simulate(["fixed", *REACTIVE], routing="on-path", warmup=100_000)
    return {"greedy": results.pop("fixed"), **results}


def claim(all_results: list[Results], metric: str, what: str, least: float, most: float) -> Claim:
    gains = [[gain(results, "greedy", other, metric) for other in REACTIVE]
             for results in all_results]
    over_best = [min(each) for each in gains]
    return Claim(
        f"Greedy gains {100 * least:.0f}–{most:.0%} in {what} over the reactive strategies.",
        f"Gains {span(over_best)} over the best of them, and {span(map(max, gains))} over the "
        f"worst; best in {wins(over_best)}.",
        judge(over_best, min(over_best) >= least))


def rerun() -> list[Section]:
    found = run_each(experiment, (Case(network, custodians, capacity) for network in ZOO_NETWORKS
                                  for custodians in CUSTODIANS for capacity in CAPACITIES))
    claims = [claim(list(found.values()), "mean_cost", "latency", 0.05, 0.28),
              claim(list(found.values()), "hit_ratio", "hit ratio", 0.15, 0.50)]
    panels = [Panel(zoo_label(network), "items per cache", CAPACITIES,
                    [found[Case(network, PLOTTED_CUSTODIANS, items)] for items in CAPACITIES],
                    metric, what)
              for metric, what in (("mean_cost", "one-way latency, ms"), ("hit_ratio", "hit ratio"))
              for network in ZOO_NETWORKS]
    return [Section("greedy", "Greedy Caching", SETTING, claims, panels, REMARKS)]
