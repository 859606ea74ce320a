"""lagrange on the reference problems, whose linear programs were solved by HiGHS."""
import json

import pytest

GAPS = {"mesh": 0.0025, "mesh-even": 0.0025, "garr": 0.0025, "garr-sized": 0.005,
        "geant-nearest": 0.0025, "grid": 0.01, "tree": 0.005}


@pytest.mark.parametrize("name", GAPS)
def test_it_is_near_optimal_unbeaten_and_its_bound_is_true(placectl, shared_data, name):
    folder = shared_data / "problems" / name
    expected = json.loads((folder / "expected.json").read_text())

    def solve(*flags):
        return json.loads(placectl("solve", "--topology", folder / "topology.json", "--demand",
                                   folder / "demand.csv", *expected["options"].split(), "--json",
                                   "--time-limit", 250, *flags).stdout)

    plan = solve("--solver", "lagrange,cpat,greedy,lam,lchp,pcc")
    ours, *others = plan["candidates"]
    assert ours["solver"] == "lagrange" and ours["gap"] <= GAPS[name]
    assert ours["mean_cost"] <= min(other["mean_cost"] for other in others)
    assert all(other["gap"] >= ours["gap"] for other in others)

    # Pressed as far as it goes, the bound meets the reference, which has six decimals.
    bound = solve("--solver", "lagrange", "--target-gap", 0)["metrics"]["lower_bound"]
    assert expected["lp_bound"] - 5e-4 <= bound <= expected["lp_bound"] + 5e-7
