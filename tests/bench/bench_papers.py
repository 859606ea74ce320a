#!/usr/bin/python3
"""The papers' solvers: their costs on the reference problems, and their speed on the large one.

A solver's time is what `placectl solve` reports for it with the default threads, so it leaves out
reading the files. The memory is the peak of that whole command. Each figure is from one run.
"""

from common import large, placectl, print_table, shared_problem, verdict

COST_TARGETS = [("cpat", "mesh", 1.70), ("cpat", "mesh-even", 1.65), ("greedy", "garr", 3.77),
                ("lam", "tree", 2.24)]
TIMED_SOLVERS = ["cpat", "greedy", "lam", "lchp", "pcc"]
SECONDS_TARGET = 15


def costs() -> None:
    rows = []
    for solver, name, most in COST_TARGETS:
        problem = shared_problem(name)
        if problem is None:
            print("The reference problems are absent, so no costs are compared.\n")
            return
        plan = placectl("solve", *problem.flags, "--solver", solver, "--json").json()
        cost = plan["metrics"]["mean_cost"]
        rows.append([f"`{solver}`", f"`{name}`", f"{cost:.3f}", f"{most:.2f}",
                     verdict(cost <= most)])
    print_table(["Solver", "Problem", "`mean_cost`", "Target", ""], rows)


def speeds() -> None:
    rows = []
    for routing in ("nearest", "on-path"):
        for solver in TIMED_SOLVERS:
            run = placectl("solve", *large().flags, "--routing", routing, "--solver", solver,
                           "--time-limit", 600, "--json")
            found, = (each for each in run.json()["candidates"] if each["solver"] == solver)
            rows.append([f"`{solver}`", f"`{routing}`", f"{found['mean_cost']:.3f}",
                         f"{run.peak_mb:.0f}", f"{found['seconds']:.1f}", f"{SECONDS_TARGET}",
                         verdict(found["seconds"] <= SECONDS_TARGET)])
    print_table(["Solver, large benchmark", "Routing", "`mean_cost`", "Peak MB", "Seconds",
                 "Target", ""], rows)


if __name__ == "__main__":
    costs()
    speeds()
