#!/usr/bin/python3
"""How near optimal lagrange ends, and how soon.

Times and memory are those of the whole `placectl solve` command, reading its files included, with
the default settings unless a row gives a target gap. Beside HiGHS, lagrange's time is the median of
five runs. The rows on warm starts and on threads time the solver alone, and are the
median of five runs too.

Arguments choose parts: reference, highs, medium, large, warm, threads.
"""

from __future__ import annotations

import statistics
import sys

import common
from common import Problem, Run, Word, print_table, verdict

GAP_TARGETS = {"mesh": 0.0025, "mesh-even": 0.0025, "garr": 0.0025, "garr-sized": 0.005,
               "geant-nearest": 0.0025, "grid": 0.01, "tree": 0.005}
OTHER_SOLVERS = "cpat,greedy,lam,lchp,hchp,pcc,local,random,uniform,degree,edge"
DEFAULT_GAP = 0.001
ROUTINGS = ("nearest", "on-path")


def solve(problem: Problem, *flags: Word, solver: str = "lagrange") -> Run:
    return common.placectl("solve", *problem.flags, "--solver", solver, "--json", *flags)


def reference() -> None:
    rows = []
    for name, target in GAP_TARGETS.items():
        if problem := common.shared_problem(name):
            run = solve(problem)
            metrics = run.json()["metrics"]
            other = solve(problem, solver=OTHER_SOLVERS).json()
            other_cost = other["metrics"]["mean_cost"]
            met = metrics["gap"] <= target and run.seconds <= 1
            rows.append([f"`{name}`", f"{metrics['mean_cost']:.5f}",
                         f"{other_cost:.5f} (`{other['solver']}`)", f"{metrics['gap']:.3%}",
                         f"{run.seconds:.3f}", f"{target:.2%} in 1 s",
                         verdict(met and metrics["mean_cost"] <= other_cost)])
    print_table(["Problem", "Cost", "Best other solver", "Gap", "Seconds", "Target", ""], rows)


def highs() -> None:
    import linear_program  # SciPy is slow to load, and the other parts do without it
    rows = []
    for name in ("mesh", "geant-nearest"):
        if problem := common.shared_problem(name):
            bound, peer = linear_program.solve(problem)
            runs = [solve(problem) for _ in range(5)]
            ours = statistics.median(run.seconds for run in runs)
            our_bound = runs[0].json()["metrics"]["lower_bound"]
            rows.append([f"`{name}`", f"{bound:.5f}, {our_bound:.5f}",
                         f"{peer:.1f}, {ours:.3f}", f"{peer / ours:,.0f} times", "300 times",
                         verdict(peer / ours >= 300)])
    print_table(["Problem", "Bound: HiGHS, `lagrange`", "Seconds", "Faster by", "Target", ""], rows)


def at_scale(name: str, problem: Problem, gap: float, seconds: int, megabytes: int) -> None:
    rows = []
    for routing in ROUTINGS:
        for asked in gap, DEFAULT_GAP:
            run = solve(problem, "--routing", routing, "--time-limit", seconds * 0.9,
                        "--target-gap", asked)
            reached = run.json()["metrics"]["gap"]
            met = reached <= gap and run.seconds <= seconds and run.peak_mb <= megabytes
            rows.append([f"{name}, `{routing}`", f"{asked:.1%}", f"{reached:.2%}",
                         f"{run.seconds:.1f}", f"{run.peak_mb:,.0f}",
                         f"{gap:.0%}, {seconds} s, {megabytes:,} MB", verdict(met)])
    print_table(["Problem", "Asked for", "Gap", "Seconds", "MB", "Target", ""], rows)


def warm() -> None:
    problem = common.medium()
    rows = []
    for gap in 0.01, DEFAULT_GAP:
        for routing in ROUTINGS:
            trials = [common.measure(common.BUILD / "bench" / "resolve", problem.topology,
                                     problem.demand, routing, gap).json() for _ in range(5)]
            runs = {start: sorted((trial[start] for trial in trials),
                                  key=lambda run: run["seconds"])[2] for start in ("cold", "warm")}
            ratio = runs["cold"]["seconds"] / runs["warm"]["seconds"]
            rows.append([f"Medium, `{routing}`", f"{gap:.1%}",
                         *(f"{run['seconds']:.2f} s, {run['gap']:.2%}" for run in runs.values()),
                         f"{ratio:.1f} times", "5 times", verdict(ratio >= 5)])
    print_table(["After 5% of the demand moves", "Asked for", "Cold", "Warm", "Faster by",
                 "Target", ""], rows)


def threads() -> None:
    rows = []
    for routing in ROUTINGS:
        plans = [solve(common.medium(), "--routing", routing, "--threads", count).json()
                 for _ in range(5) for count in (1, 2)]
        seconds = [plan["candidates"][0]["seconds"] for plan in plans]
        slow, fast = statistics.median(seconds[::2]), statistics.median(seconds[1::2])
        same = all(plan["placement"] == plans[0]["placement"] for plan in plans)
        rows.append([f"Medium, `{routing}`", f"{slow:.2f} s", f"{fast:.2f} s",
                     "the same" if same else "different", f"{slow / fast:.2f} times", "1.6 times",
                     verdict(same and slow / fast >= 1.6)])
    print_table(["Problem", "One thread", "Two", "Placement", "Faster by", "Target", ""], rows)


PARTS = {
    "reference": reference,
    "highs": highs,
    "medium": lambda: at_scale("Medium", common.medium(), 0.01, 10, 300),
    "large": lambda: at_scale("Large", common.large(), 0.02, 120, 2000),
    "warm": warm,
    "threads": threads,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
