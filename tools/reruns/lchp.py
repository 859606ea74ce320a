"""LCHP against HCHP on a grid and a binary tree: the paper's section VI."""

from typing import NamedTuple

from reruns.lab import Json, Lab, Results, degrees, generate_network, run_each
from reruns.page import Claim, Panel, Section, gain, judge, span, wins

EXPONENTS = [0.4, 0.6, 0.8, 1.0, 1.2, 1.4]
MISS_COST = 5

SETTING = f"""
    Khan, Westphal, Garcia-Luna-Aceves and Ghamri-Doudane, *Reversing The Meaning of Node
    Connectivity for Content Placement in Networks of Caches*, ICNC 2020.

    Users at the border of a grid, or at the leaves of a binary tree, ask for 100 contents. Each
    cache holds one, a copy serves within h hops, and a miss costs {MISS_COST}. The paper lays out
    one user's neighbourhood by hand, and the unit tests reproduce those figures. Here its
    Algorithm 1 fills whole networks: 15 × 15 nodes, and a tree of 127. `local` keeps each user's
    favourite at the user's own node.
"""

REMARKS = """
    The gain grows with the skew and with h. At h = 2 and little skew, the two cost about the same.
"""


class Case(NamedTuple):
    kind: str
    hops: int
    zipf: float


def network_and_users(kind: str) -> tuple[Json, set[str]]:
    network = generate_network(kind=kind, nodes=225 if kind == "grid" else 127, capacity=1)
    most_links = 3 if kind == "grid" else 1
    users = {node for node, links in degrees(network).items() if links <= most_links}
    # An origin at every user makes a miss cost the same everywhere.
    network["origins"] = [{"node": user, "cost": MISS_COST} for user in sorted(users)]
    return network, users


def experiment(case: Case) -> Results:
    network, users = network_and_users(case.kind)
    with Lab(network) as lab:
        lab.make_demand(names=100, zipf=case.zipf, exact=True, requests_per_router=10**7)
        lab.filter_demand(lambda router, name: router in users)
        return {solver: lab.solve(solver, max_hops=case.hops)["metrics"]
                for solver in ("lchp", "hchp", "local")}


def rerun() -> list[Section]:
    shapes = [(kind, hops) for kind in ("grid", "tree") for hops in (2, 3)]
    found = run_each(experiment, (Case(*shape, zipf) for shape in shapes for zipf in EXPONENTS))
    gains = [gain(results, "lchp", "hchp") for results in found.values()]
    claim = Claim("LCHP beats HCHP.", f"Gains {span(gains)}; better in {wins(gains)}.",
                  judge(gains))
    panels = [Panel(f"{kind}, h = {hops}", "Zipf exponent", EXPONENTS,
                    [found[Case(kind, hops, zipf)] for zipf in EXPONENTS], "mean_cost", "hops")
              for kind, hops in shapes]
    return [Section("lchp", "LCHP", SETTING, [claim], panels, REMARKS)]
