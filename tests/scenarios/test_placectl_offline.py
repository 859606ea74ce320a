"""placectl solve, evaluate and curve."""
import csv
import gzip
import json
import os
import pty
import random
import signal
import subprocess

import pytest

# a -1- b -1- c, and 3 more to the origin. With nothing cached, a pays 5 and b pays 4.
LINE = {"nodes": [{"id": "a", "capacity": 1}, {"id": "b", "capacity": 1}, {"id": "c"}],
        "links": [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}],
        "origins": [{"node": "c", "cost": 3}]}
DEMAND = "router,name,count\na,/café,1000\nb,007,17\nb,7,2.5\na,/café,500\n"
REQUESTS = 1519.5
NO_CACHE_COST = (1500 * 5 + 19.5 * 4) / REQUESTS
BEST = {"a": ["/café"], "b": ["007"]}
BEST_COST = 2.5 * 4 / REQUESTS

AS_SAVED = {
    "byte-order mark": DEMAND.encode("utf-8-sig"),
    "utf-16": DEMAND.encode("utf-16"),
    "utf-16 unmarked": DEMAND.encode("utf-16-be"),
    "windows-1252": DEMAND.encode("cp1252"),
    "crlf": DEMAND.replace("\n", "\r\n").encode(),
    "semicolons": DEMAND.replace(",", ";").replace(".", ",").encode(),
    "tabs": DEMAND.replace(",", "\t").encode(),
    "quoted": "".join('"' + line.replace(",", '","').replace(".", ",") + '"\n'
                      for line in DEMAND.splitlines()).encode(),
    "header": DEMAND.replace("router,name,count", " Router , NAME,Count ").encode(),
    "empty rows": DEMAND.replace("\n", "\n\n,,\n").encode(),
    "title": ("Demand by router, May\n\n" + DEMAND).encode(),
    "counts": DEMAND.replace("1000", "1e3").replace("17", "17.0").encode(),
    "gzip": gzip.compress(DEMAND.encode()),
}


@pytest.fixture
def line(tmp_path):
    (tmp_path / "net.json").write_text(json.dumps(LINE))
    (tmp_path / "demand.csv").write_text(DEMAND)
    return ["--topology", tmp_path / "net.json", "--demand", tmp_path / "demand.csv"]


def evaluate(placectl, flags, placement):
    done = placectl("evaluate", *flags, "--placement", "-", "--json",
                    input=json.dumps({"placement": placement}))
    return json.loads(done.stdout)


def test_the_evaluator_matches_an_independent_one(placectl, shared_data):
    folders = sorted((shared_data / "problems").iterdir())
    assert folders
    for folder in folders:
        expected = json.loads((folder / "expected.json").read_text())
        done = placectl("evaluate", "--topology", folder / "topology.json", "--demand",
                        folder / "demand.csv", "--placement", folder / "sample-placement.json",
                        "--json", *expected["options"].split())
        metrics = json.loads(done.stdout)["metrics"]
        wanted = {"no_cache_cost": expected["no_cache_cost"], **expected["sample_placement"]}
        assert {key: metrics[key] for key in wanted} == pytest.approx(wanted, abs=1e-6), folder


@pytest.mark.parametrize("how", AS_SAVED)
def test_demand_means_the_same_however_it_was_saved(placectl, line, how):
    line[-1].write_bytes(AS_SAVED[how])
    metrics = evaluate(placectl, line, BEST)["metrics"]
    assert metrics["requests"] == REQUESTS
    assert metrics["mean_cost"] == pytest.approx(BEST_COST)


@pytest.mark.parametrize("row, cause", [
    ("a,/x,-1", "out of range"), ("a,/x,1e16", "out of range"), ("a,/x,NaN", "not a number"),
    ('a,/x,"1,234"', "ambiguous"), ("z,/x,1", 'no node "z"'), ("a,,1", "name is empty"),
    ("a,/x,1,5", "4 fields"), ("a," + "x" * 2049 + ",1", "the limit is 2048")], ids=range(8))
def test_bad_demand_names_the_file_the_line_and_the_cause(placectl, line, row, cause):
    line[-1].write_text(f"router,name,count\n{row}\n")
    done = placectl("solve", *line, status=1)
    assert "demand.csv: line 2" in done.stderr and cause in done.stderr
    assert done.stdout == ""


def test_solve_finds_the_optimum_and_evaluate_agrees(placectl, line):
    done = placectl("solve", *line, "--json")
    plan = json.loads(done.stdout)
    assert done.stderr == ""
    assert {router: names for router, names in plan["placement"].items() if names} == BEST
    assert plan["enc"] == {"/café": 1, "007": 1}
    assert plan["metrics"]["lower_bound"] <= plan["metrics"]["mean_cost"]
    assert plan["metrics"]["no_cache_cost"] == pytest.approx(NO_CACHE_COST)
    scored = placectl("evaluate", *line, "--placement", "-", "--json", input=done.stdout)
    assert json.loads(scored.stdout)["metrics"]["mean_cost"] == pytest.approx(BEST_COST)


def test_the_table_shows_caches_prices_and_solvers(placectl, line):
    done = placectl("solve", *line, "--solver", "lagrange,greedy")
    rows = {words[0]: words for words in map(str.split, done.stdout.splitlines()) if words}
    column = rows["router"].index
    assert rows["a"][column("holds")] == "/café"
    assert float(rows["b"][column("shadow_price")]) > 0
    assert rows["lagrange"][1] == f"{BEST_COST:.4f}"
    assert "greedy" in rows and "cpat" not in rows


def test_flags_override_the_policy_file(placectl, line, tmp_path):
    policy = tmp_path / "policy.json"
    policy.write_text(json.dumps({"budget": 0, "routing": "on-path",
                                  "rules": [{"pin": "7", "routers": ["b"]}]}))
    plan = json.loads(placectl("solve", *line, "--policy", policy, "--budget", 1, "--json").stdout)
    assert (plan["routing"], plan["enc"]) == ("on-path", {"7": 1})


def test_resize_moves_room_to_where_it_is_needed(placectl, line):
    line[-1].write_text("router,name,count\na,/x,5\na,/y,5\n")
    plan = json.loads(placectl("solve", *line, "--resize", "--json").stdout)
    assert plan["allocation"]["a"] == 2 and plan["metrics"]["mean_cost"] == 0


def test_evaluate_scores_what_breaks_a_limit_and_says_so(placectl, line):
    result = evaluate(placectl, line, {"a": ["/café", "007", "/gone"]})
    assert result["metrics"]["mean_cost"] == pytest.approx((17 * 1 + 2.5 * 4) / REQUESTS)
    assert "/gone" in result["warnings"][0] and "capacity" in result["warnings"][1]
    assert evaluate(placectl, line, {})["metrics"]["fairness"] is None
    done = placectl("evaluate", *line, "--placement", "-", input='{"placement": {"z": []}}',
                    status=1)
    assert 'no node "z"' in done.stderr


def test_the_curve_is_the_optimum_at_each_budget(placectl, line):
    rows = list(csv.DictReader(placectl("curve", *line, "--csv").stdout.splitlines()))
    assert [row["budget"] for row in rows] == ["0", "1", "2"]
    assert [float(row["mean_cost"]) for row in rows] == pytest.approx(
        [NO_CACHE_COST, 19.5 * 4 / REQUESTS, BEST_COST])
    assert float(rows[2]["saving_per_unit"]) == pytest.approx(17 * 4 / REQUESTS)
    listed = placectl("curve", *line, "--budgets", "1,3", "--resize", "--json")
    assert [row["mean_cost"] for row in json.loads(listed.stdout)["curve"]] == pytest.approx(
        [19.5 * 4 / REQUESTS, 0])


@pytest.mark.parametrize("flags, cause", [
    (["solve", "--solver", "best"], "lagrange"), (["solve", "--set", "cpat.nope=1"], "cpat.nope"),
    (["solve", "--budget", "1GB"], "items"), (["solve", "--max-hops", "-1"], "--max-hops"),
    (["solve", "--capacity", "lots"], "capacity"), (["evaluate"], "--placement"),
    (["curve", "--budgets", "2,1"], "smallest"), (["curve", "--csv", "--json"], "one of")])
def test_wrong_usage_exits_with_2(placectl, line, flags, cause):
    done = placectl(*flags, *line, status=2)
    assert cause in done.stderr and done.stdout == ""


def test_a_network_without_an_origin_says_how_to_add_one(placectl, line):
    line[1].write_text("a b 1\n")
    assert "--origin" in placectl("solve", *line, status=1).stderr


@pytest.mark.threads
def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_plan_so_far(bin_dir, tmp_path):
    rng = random.Random(1)
    nodes = range(60)
    (tmp_path / "net").write_text("".join(
        f"{v} {(v + step) % len(nodes)} {rng.randint(1, 9)}\n" for v in nodes for step in (1, 7)))
    (tmp_path / "demand").write_text("router,name,count\n" + "".join(
        f"{v},/{name},{rng.randint(1, 99)}\n" for v in nodes for name in range(600)))
    terminal, its_end = pty.openpty()
    # With no gap allowed, this takes thousands of iterations; the first already shows progress.
    with subprocess.Popen(
            [bin_dir / "placectl", "solve", "--topology", tmp_path / "net", "--demand",
             tmp_path / "demand", "--capacity", "20", "--origin", "0", "--solver", "lagrange",
             "--target-gap", "0", "--time-limit", "250", "--json"],
            stdout=subprocess.PIPE, stderr=its_end) as process:
        os.close(its_end)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        plan = json.loads(process.communicate(timeout=200)[0])
    os.close(terminal)
    assert process.returncode == 0
    assert b"cost" in shown and b"bound" in shown
    assert plan["candidates"][0]["cut_short"]
    assert plan["metrics"]["mean_cost"] < plan["metrics"]["no_cache_cost"]
    assert max(plan["allocation"].values()) <= 20
