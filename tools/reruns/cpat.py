"""CPAT against each router's favourites and a random placement: the paper's section V."""

import random
from statistics import mean
from typing import NamedTuple

from reruns.lab import Lab, Results, generate_network, run_each
from reruns.page import Claim, Panel, Section, Verdict, gain, judge, span

CONTENTS = 300
SEEDS = range(1, 6)
PUBLISHED = "cpat as published"
CAPPED = "cpat with sigma2=1"
METHODS = {
    "cpat": ("cpat", []),
    CAPPED: ("cpat", ["cpat.sigma2=1"]),
    PUBLISHED: ("cpat", ["cpat.max_evenness=1", "cpat.sigma2=1", "cpat.swaps=1000"]),
    "local": ("local", []),
    "random": ("random", []),
}

SETTING = f"""
    Shan, Feng, Zhang and Loo, *Proactive Caching Placement for Arbitrary Topology with Multi-Hop
    Forwarding in ICN*, IEEE Access, 2019.

    Random networks with a link probability of 10%, 20 caches of 20 items, 300 contents under Zipf
    0.7, and 10,000 requests at each router, which has a taste of its own. One setting varies at a
    time, and each point is the mean of {len(SEEDS)} networks. We put the origin 5 hops beyond one
    node. "As published" is `cpat.max_evenness=1`, `cpat.sigma2=1` and `cpat.swaps=1000`.
    The last column is ours, and no part of the verdicts: only so many routers ask for a content.
"""

REMARKS = """
    A content bids its cost times one minus the evenness of its demand. When every router asks for
    a popular content, its evenness is near 1 and it bids almost nothing, so the published auction
    gives the space to rarer ones. `cpat` caps the evenness for that reason. The paper does not say
    how far its routers' tastes differ; the last column shows that this decides the
    result. As published, it does save hops when 5 to 15 of the 20 routers ask for each content.
"""


class Case(NamedTuple):
    caches: int = 20
    capacity: int = 20
    zipf: float = 0.7
    askers: int | None = None  # how many routers ask for each content, if not all


def concentrate(lab: Lab, routers: list[str], askers: int, seed: int) -> None:
    chance = random.Random(seed)
    chosen = {f"/c/{rank}": chance.sample(routers, askers) for rank in range(CONTENTS)}
    lab.filter_demand(lambda router, name: router in chosen[name])


def experiment(case: Case) -> Results:
    runs = []
    for seed in SEEDS:
        network = generate_network(kind="random", nodes=case.caches, link_probability=0.1,
                                   capacity=case.capacity, seed=seed)
        with Lab(network) as lab:
            lab.make_demand(names=CONTENTS, zipf=case.zipf, taste="own", seed=seed)
            if case.askers:
                concentrate(lab, [node["id"] for node in network["nodes"]], case.askers, seed)
            runs.append({method: lab.solve(solver, set=options, seed=seed)["metrics"]
                         for method, (solver, options) in METHODS.items()})
    return {method: {metric: mean(run[method][metric] for run in runs)
                     for metric in ("mean_cost", "fairness")} for method in METHODS}


def claim(all_results: list[Results], method: str, label: str) -> Claim:
    hops, fairness = ([min(gain(results, method, other, metric) for other in ("local", "random"))
                       for results in all_results] for metric in ("mean_cost", "fairness"))
    verdicts = {judge(hops), judge(fairness)}
    return Claim(f"CPAT beats `local` and `random` in hops and fairness: {label}.",
                 f"Over the better of the two, gains {span(hops)} in hops and {span(fairness)} in "
                 "fairness.", max(verdicts, key=list(Verdict).index))


def rerun() -> list[Section]:
    sweeps: dict[str, dict[float, Case]] = {
        "caches": {count: Case(caches=count) for count in (10, 15, 20, 25, 30)},
        "items per cache": {items: Case(capacity=items) for items in (10, 15, 20, 25, 30)},
        "Zipf exponent": {zipf: Case(zipf=zipf) for zipf in (0.7, 0.85, 1.0)},
        "routers asking per content": {count: Case(askers=count) for count in (2, 5, 10, 15, 20)},
    }
    found = run_each(experiment, (case for sweep in sweeps.values() for case in sweep.values()))
    as_in_paper = [results for case, results in found.items() if case.askers is None]
    claims = [claim(as_in_paper, PUBLISHED, "as published"),
              claim(as_in_paper, CAPPED, "with evenness capped, and more swaps"),
              claim(as_in_paper, "cpat", "with our defaults, which favour cost")]
    panels = [Panel("", x_label, list(sweep), [found[case] for case in sweep.values()], metric, y)
              for metric, y in (("mean_cost", "hops"), ("fairness", "fairness"))
              for x_label, sweep in sweeps.items()]
    return [Section("cpat", "CPAT", SETTING, claims, panels, REMARKS)]
