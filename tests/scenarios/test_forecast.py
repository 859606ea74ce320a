"""The forecast, through the simulator's controller and through the daemon."""
import json
import random

import pytest

TOPOLOGY = {
    "nodes": [{"id": "a", "capacity": 10}, {"id": "b", "capacity": 10},
              {"id": "core", "capacity": 20}],
    "links": [{"source": "a", "target": "core"}, {"source": "b", "target": "core"}],
    "origins": [{"node": "core", "cost": 9}],
}


@pytest.fixture
def simulate(placectl, tmp_path):
    """Replays (time, router, name) rows, and returns the controller's figures."""
    def run(rows, *flags, strategy="controller"):
        (tmp_path / "net.json").write_text(json.dumps(TOPOLOGY))
        (tmp_path / "trace.csv").write_text(
            "time,router,name\n" + "".join("%s,%s,%s\n" % row for row in rows))
        done = placectl("simulate", "--topology", tmp_path / "net.json", "--trace",
                        tmp_path / "trace.csv", "--strategy", strategy, "--json", *flags)
        return json.loads(done.stdout)["results"][0]
    return run


def total(result):
    return result["mean_cost"] + result["fill_cost"]


def zipf_rows(count, repeats):
    chance = random.Random(1)
    ranks = chance.choices(range(1, 1001), [rank ** -0.8 for rank in range(1, 1001)], k=count)
    return [(time, chance.choice("ab"), f"/{rank}")
            for time, rank in enumerate(ranks) for _ in range(repeats)]


def test_a_round_knows_only_the_past_and_pays_for_its_fills(simulate):
    rows = [(time, "a", "/x") for time in range(100)]
    result = simulate(rows, "--interval", 40, "--set", "dynamic_share=0")
    assert result["hit_ratio"] == pytest.approx(0.6)
    assert result["mean_cost"] == pytest.approx(40 * 10 / 100)
    assert result["fill_cost"] == pytest.approx(10 / 100)


def test_a_pause_of_years_keeps_the_plan(simulate):
    rows = [(start + time, "a", "/x") for start in (0, 10**9) for time in range(100)]
    result = simulate(rows, "--interval", 10, "--warmup", 100, "--set", "dynamic_share=0")
    assert (result["hit_ratio"], total(result)) == (1, 0)


def test_the_forecast_beats_the_last_interval(simulate):
    rows, flags = zipf_rows(4000, 1), ("--interval", 200, "--warmup", 2000)
    last = simulate(rows, *flags, "--set", "demand=observed", "--set", "window_s=200")
    assert total(simulate(rows, *flags)) < 0.9 * total(last)


@pytest.mark.parametrize("repeats", [1, 3])
def test_auto_is_as_good_as_a_share_picked_for_the_traffic(simulate, repeats):
    rows, flags = zipf_rows(3000, repeats), ("--interval", 200, "--warmup", 1500 * repeats)
    picked = min(total(simulate(rows, *flags, "--set", f"dynamic_share={share}"))
                 for share in (0, 0.2, 1))
    assert total(simulate(rows, *flags)) < 1.05 * picked


@pytest.mark.parametrize("topology, trace, interval, warmup, routing, target", [
    ("geant-web-10", "nasa", 900, 6000, "nearest", 13.7),
    ("geant-web-10", "nasa", 900, 6000, "on-path", 19.6),
    ("geant-web-50", "web12", 2000, 20000, "nearest", 20.0),
    ("geant-web-50", "web12", 2000, 20000, "on-path", 28.0),
    ("geant", "geant-zipf", 2000, 20000, "nearest", 26.6),
])
def test_real_traces(placectl, shared_data, topology, trace, interval, warmup, routing, target):
    """With lagrange alone, for speed; tests/bench/bench_forecast.py has the default policy."""
    done = placectl("simulate", "--topology", shared_data / "replay" / f"{topology}.json",
                    "--trace", shared_data / "replay" / f"{trace}.csv", "--strategy", "controller",
                    "--interval", interval, "--warmup", warmup, "--routing", routing,
                    "--set", "solvers=lagrange", "--json")
    assert total(json.loads(done.stdout)["results"][0]) <= target


def test_a_first_bulk_report_gives_the_plan_for_its_counts(start_daemon):
    daemon = start_daemon()
    daemon.put("/v1/topology", TOPOLOGY)
    daemon.post("/v1/reports", "router,name,count\n" + "".join(
        f"{router},/{rank},{100 // rank}\n" for router in "ab" for rank in range(1, 80)))
    observed = daemon.solve(dry_run=True, policy={"demand": "observed"})
    plan = daemon.solve()
    assert plan["allocation"] == {"a": 10, "b": 10, "core": 20}
    assert plan["metrics"]["mean_cost"] == pytest.approx(observed["metrics"]["mean_cost"], 1e-3)
    assert not daemon.solve()["published"]


def test_a_reported_curve_earns_a_reactive_part(start_daemon):
    daemon = start_daemon()
    daemon.put("/v1/topology", TOPOLOGY)
    counts = {f"/{rank}": 100 // rank for rank in range(1, 80)}
    for _ in range(2):
        daemon.report("b", counts)
        daemon.post("/v1/routers/a/reports", {
            "counts": counts, "seconds": 60,
            "dynamic_curve": [10 * min(step, 6) for step in range(1, 21)]})
        daemon.solve()
    assert [daemon.table(router)["dynamic"] for router in ("a", "b")] == [3, 0]
