"""LAM's sizing of caches, and ENC-LCD: the paper's sections 6.2 and 6.3."""

from statistics import mean
from typing import NamedTuple

from reruns.lab import Json, Lab, Results, generate_network, run_each, with_capacities
from reruns.page import Claim, Panel, Section, gain, judge, span

HOPS_TO_ORIGIN = 3
# By about how many nodes they make, the fanouts of a tree of three levels and of one of five.
TREES = {
    50: ("6,7", "2,2,3,3"),
    100: ("9,10", "2,3,3,4"),
    200: ("12,16", "3,3,4,4"),
    300: ("15,19", "3,4,4,5"),
}

SETTING = f"""
    Li, Wang and Han, *An On-Path Caching Scheme Based on the Expected Number of Copies in
    Information-Centric Networks*, 2020.

    Users at the leaves of a tree ask for 100,000 contents, and 1,000,000 requests are measured
    after as many for warming up. One setting varies at a time, over the paper's ranges, from 100
    nodes, a budget of 600 items and Zipf 0.8. The paper gives neither that starting point nor the
    fanouts nor the distance to the origin, which we set to {HOPS_TO_ORIGIN} hops.

    Each method sizes the caches of a tree of three levels, which then run `lce`.
"""

REMARKS = """
    The saving grows with the skew and the budget, so the average depends on the starting point
    that the paper leaves out. In the middle of its ranges, 600 copies among 100,000 contents leave
    most requests to the origin however the caches are sized.
"""

ENC_SETTING = """
    From the same paper and with the same settings, on a tree of five levels whose caches have
    LAM's sizes. "lam's plan" is its placement held fixed, like the paper's OCP. `enc-lcd` takes
    its numbers of copies from the whole trace's demand.
"""

ENC_REMARKS = """
    `enc-lcd` comes very close to the fixed plan, as the paper says. So its saving here is limited
    by what any placement can gain over `lcd` in this setting, and not by how the routers divide
    the copies.
"""


class Case(NamedTuple):
    nodes: int = 100
    budget: int = 600
    zipf: float = 0.8


def tree(fanouts: str, case: Case) -> Json:
    return generate_network(kind="tree", fanout=fanouts, capacity=case.budget,
                            origin_cost=HOPS_TO_ORIGIN)


def make_workload(lab: Lab, case: Case) -> None:
    # Only as many contents as the budget can get a copy, so the solvers need no others.
    lab.make_demand(names=case.budget, zipf=case.zipf, routers="leaves", exact=True,
                    requests_per_router=10**9)
    lab.make_trace(names=100_000, zipf=case.zipf, routers="leaves", requests=2_000_000)


def size_caches(lab: Lab, network: Json, solver: str, case: Case) -> None:
    lab.use(network)
    plan = lab.solve(solver, routing="on-path", budget=case.budget, resize=True)
    lab.use(with_capacities(network, plan["allocation"]))


def compare_sizings(case: Case) -> Results:
    network = tree(TREES[case.nodes][0], case)
    results = {}
    with Lab(network) as lab:
        make_workload(lab, case)
        for solver in ("lam", "degree", "uniform", "edge"):
            size_caches(lab, network, solver, case)
            results[solver] = lab.simulate(["lce"], warmup=1_000_000)["lce"]
    return results


def compare_strategies(case: Case) -> Results:
    network = tree(TREES[case.nodes][1], case)
    with Lab(network) as lab:
        make_workload(lab, case)
        size_caches(lab, network, "lam", case)
        results = lab.simulate(["enc-lcd", "lcd", "lce", "mcd", "cl4m", "fixed"],
                               routing="on-path", warmup=1_000_000)
    results["lam's plan"] = results.pop("fixed")
    return results


def claim(text: str, found: dict[Case, Results], method: str, other: str, claimed: float) -> Claim:
    gains = [gain(results, method, other) for results in found.values()]
    return Claim(text, f"Saves {mean(gains):.1%} on average, from {span(gains)}.",
                 judge(gains, round(mean(gains), 2) >= claimed))


def rerun() -> list[Section]:
    sweeps: dict[str, dict[float, Case]] = {
        "nodes, about": {count: Case(nodes=count) for count in TREES},
        "budget, items": {items: Case(budget=items) for items in (100, 350, 600, 850, 1100)},
        "Zipf exponent": {zipf: Case(zipf=zipf) for zipf in (0.4, 0.6, 0.8, 1.0)},
    }
    cases = [case for sweep in sweeps.values() for case in sweep.values()]
    sizings = run_each(compare_sizings, cases)
    strategies = run_each(compare_strategies, cases)

    def panels(found: dict[Case, Results]) -> list[Panel]:
        return [Panel("", x_label, list(sweep), [found[case] for case in sweep.values()],
                      "mean_cost", "hops") for x_label, sweep in sweeps.items()]

    sizing = claim("LAM's allocation saves 18% of hops over `degree`.", sizings, "lam", "degree",
                   0.18)
    steering = claim("ENC-LCD saves 10% of hops over LCD.", strategies, "enc-lcd", "lcd", 0.10)
    return [Section("lam", "LAM", SETTING, [sizing], panels(sizings), REMARKS),
            Section("enc", "ENC-LCD", ENC_SETTING, [steering], panels(strategies), ENC_REMARKS)]
