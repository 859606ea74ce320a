"""What the papers' solvers reach on the reference problems."""
import json

import pytest


@pytest.fixture
def cost(placectl, shared_data):
    def solve(problem, solver, *flags):
        folder = shared_data / "problems" / problem
        expected = json.loads((folder / "expected.json").read_text())
        plan = json.loads(placectl(
            "solve", "--topology", folder / "topology.json", "--demand", folder / "demand.csv",
            *expected["options"].split(), "--solver", solver, "--time-limit", 250, "--json",
            *flags).stdout)
        assert plan["metrics"]["mean_cost"] >= expected["lp_bound"] - 1e-6
        return plan["metrics"]["mean_cost"]
    return solve


@pytest.mark.parametrize("problem, solver, most", [
    ("mesh", "cpat", 1.70), ("mesh-even", "cpat", 1.65), ("garr", "greedy", 3.77),
    ("tree", "lam", 2.24)])
def test_cost_targets(cost, problem, solver, most):
    assert cost(problem, solver) <= most


@pytest.mark.parametrize("solver, reference", [("lchp", 5.10), ("hchp", 5.24), ("local", 6.86)])
def test_the_grid_agrees_with_an_independent_implementation(cost, solver, reference):
    assert cost("grid", solver) == pytest.approx(reference, abs=0.005)


def test_cpat_as_published_loses_to_local_on_even_demand(cost):
    assert cost("mesh-even", "cpat", "--set", "cpat.max_evenness=1") > cost("mesh-even", "local")
