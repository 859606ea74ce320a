"""placectl simulate, as a user runs it."""
import collections
import csv
import gzip
import io
import json
import os
import pty
import random
import re
import subprocess
import time

import pytest

TOPOLOGY = {
    "nodes": [{"id": "a", "capacity": 5}, {"id": "b", "capacity": 5},
              {"id": "core", "capacity": 10}, {"id": "far"}],
    "links": [{"source": "a", "target": "core"}, {"source": "b", "target": "core", "cost": 2},
              {"source": "core", "target": "far", "cost": 7}],
    "origins": [{"node": "far", "prefix": "/", "cost": 3}],
}
Request = collections.namedtuple("Request", "time router name size")


def zipf_requests(count=3000):
    chance = random.Random(1)
    ranks = chance.choices(range(1, 101), [rank ** -0.9 for rank in range(1, 101)], k=count)
    return [Request(1769857200 + i, chance.choice("ab"), f"/é{rank}", 100 + 37 * rank % 900)
            for i, rank in enumerate(ranks)]


REQUESTS = zipf_requests()


def csv_of(requests):
    return "time,router,name,size\n" + "".join("%d,%s,%s,%d\n" % r for r in requests)


def log_of(requests):
    return "".join(
        '192.0.2.%d - - [%s +0000] "GET %s HTTP/1.1" 200 %d "-" "curl/8"\n'
        % (r.time % 50, time.strftime("%d/%b/%Y:%H:%M:%S", time.gmtime(r.time)),
           r.name.replace("é", "\\xC3\\xA9"), r.size) for r in requests)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "net.json").write_text(json.dumps(TOPOLOGY))
    (tmp_path / "trace.csv").write_text(csv_of(REQUESTS), encoding="utf-8")
    return tmp_path


@pytest.fixture
def simulate(placectl, folder):
    def run(strategy, *more, trace="trace.csv", **options):
        return placectl("simulate", "--topology", "net.json", "--trace", trace, "--strategy",
                        strategy, *more, cwd=folder, **options)
    return run


def results(done):
    return json.loads(done.stdout)["results"]


@pytest.mark.parametrize("network", ["geant", "garr"])
def test_agrees_with_icarus(placectl, shared_data, network):
    replay = shared_data / "replay"
    icarus = json.loads((replay / "icarus-results.json").read_text())[network]
    ours = results(placectl("simulate", "--topology", replay / f"{network}.json", "--trace",
                            replay / f"{network}-zipf.csv", "--warmup", 20000, "--strategy",
                            ",".join(icarus), "--json"))
    assert [result["strategy"] for result in ours] == list(icarus)
    leeway = {"probcache": 0.02, "random": 0.02, "nrr": 0.02, "hash": 0.05, "hash-hybrid": 0.05}
    for result in ours:
        name = result["strategy"]
        if name in leeway:
            assert result["mean_cost"] == pytest.approx(icarus[name]["mean_cost"], rel=leeway[name])
        else:
            for metric, expected in icarus[name].items():
                assert result[metric] == pytest.approx(expected, abs=1e-5), name


@pytest.mark.threads
@pytest.mark.parametrize("routing", ["nearest", "on-path"])
@pytest.mark.parametrize("objective", ["requests", "bytes"])
def test_a_plan_replays_to_the_evaluators_metrics(placectl, simulate, folder, routing, objective):
    (folder / "demand.csv").write_text(
        "router,name,count,size\n" + "".join(f"{r.router},{r.name},1,{r.size}\n" for r in REQUESTS),
        encoding="utf-8")
    options = ["--routing", routing, "--objective", objective, "--json"]
    plan = placectl("solve", "--topology", "net.json", "--demand", "demand.csv", "--solver",
                    "greedy", *options, cwd=folder).stdout
    (folder / "plan.json").write_text(plan, encoding="utf-8")
    static, fixed = results(simulate("static:greedy,fixed", "--placement", "plan.json", *options))
    assert static["knows_future"] and not fixed["knows_future"]
    for metric in ["mean_cost", "mean_hops", "no_cache_cost", "hit_ratio", "fairness"]:
        expected = pytest.approx(json.loads(plan)["metrics"][metric], abs=1e-12)
        assert static[metric] == expected and fixed[metric] == expected


def test_the_first_fills_count_unless_a_warm_up_covers_them(simulate, folder):
    (folder / "plan.json").write_text('{"placement": {"a": ["/\\u00e91"], "core": ["/\\u00e92"]}}')
    cold, = results(simulate("fixed", "--placement", "plan.json", "--json"))
    warm, = results(simulate("fixed", "--placement", "plan.json", "--warmup", 1, "--json"))
    assert cold["fill_cost"] == pytest.approx((11 + 10) / len(REQUESTS))
    assert (cold["cache_writes"], warm["cache_writes"], warm["fill_cost"]) == (2, 0, 0)


def test_every_strategy_is_in_the_help_repeats_itself_and_saves_something(placectl, simulate):
    names = simulate("nonsense", status=2).stderr.split("choose from ")[1].splitlines()[0]
    names = names.split(", ")
    assert set(names) <= set(re.findall(r"[\w-]+", placectl("simulate", "--help").stdout))
    names = [name for name in names if name not in ("none", "fixed")]
    together = results(simulate(",".join(names), "--interval", 300, "--json"))
    assert together == results(simulate(",".join(names[::-1]), "--interval", 300, "--json"))[::-1]
    for result in together:
        assert result["mean_cost"] < 0.9 * result["no_cache_cost"], result


def test_the_table_and_the_csv_show_the_figures_of_the_json(simulate):
    expected = results(simulate("lcd,static:greedy", "--json"))
    rows = list(csv.DictReader(io.StringIO(simulate("lcd,static:greedy", "--csv").stdout)))
    table = simulate("lcd,static:greedy").stdout.splitlines()
    for result, row, line in zip(expected, rows, table[1:3], strict=True):
        assert row.pop("strategy") == result["strategy"] == line.split()[0]
        assert {key: json.loads(value) for key, value in row.items()}.items() <= result.items()
        assert f"{result['mean_cost']:.3f}" in line and f"{result['hit_ratio']:.2%}" in line
        assert ("*" in line) == result["knows_future"]
    assert "knows the future" in table[-1]


def test_a_log_gives_what_the_same_requests_give_as_csv(simulate, folder):
    (folder / "at-a.csv").write_text(csv_of(r._replace(router="a") for r in REQUESTS),
                                     encoding="utf-8")
    (folder / "access.log.1.gz").write_bytes(gzip.compress(log_of(REQUESTS[:2000]).encode()))
    (folder / "access.log").write_text(log_of(REQUESTS[2000:]) + '192.0.2.1 - - [31/Jan/20')
    done = simulate("lcd,static:greedy", "--trace", "access.log.1.gz", "--routers", "a", "--json",
                    trace="access.log")
    assert results(done) == results(simulate("lcd,static:greedy", "--json", trace="at-a.csv"))
    assert json.loads(done.stdout)["trace"]["unreadable_lines"] == 1
    assert "access.log: line 1001" in done.stderr and "[31/Jan/20" in done.stderr


def test_a_pipe_can_be_read_twice_and_leaves_no_file(simulate, folder):
    (folder / "tmp").mkdir()
    piped = simulate("static:greedy", "--json", trace="-", input=csv_of(REQUESTS), encoding="utf-8",
                     env={**os.environ, "TMPDIR": str(folder / "tmp")})
    assert results(piped) == results(simulate("static:greedy", "--json"))
    assert not os.listdir(folder / "tmp")


def test_requests_without_an_origin_are_named_and_left_out(simulate, folder):
    (folder / "trace.csv").write_text("time,router,name\n1,a,/x\n2,b,stray\n")
    done = simulate("none", "--json")
    assert (results(done)[0]["requests"], results(done)[0]["mean_cost"]) == (1, 11)
    assert results(done)[0]["byte_hit_ratio"] is None
    assert '"stray" at router "b"' in done.stderr


@pytest.mark.parametrize("eviction, hits", [("lru", 2), ("fifo", 1), ("lfu", 2)])
def test_eviction_can_be_chosen(simulate, folder, eviction, hits):
    (folder / "trace.csv").write_text("time,router,name\n"
                                      + "".join(f"1,a,/{name}\n" for name in "12345161"))
    assert results(simulate("edge", "--eviction", eviction, "--json"))[0]["hit_ratio"] == hits / 8


def test_a_terminal_is_shown_progress(bin_dir, folder):
    screen, terminal = pty.openpty()
    subprocess.run([bin_dir / "placectl", "simulate", "--topology", "net.json", "--trace",
                    "trace.csv", "--strategy", "lcd"], cwd=folder, stdout=subprocess.DEVNULL,
                   stderr=terminal, check=True)
    os.close(terminal)
    assert b"preparing lcd" in os.read(screen, 4096)
    os.close(screen)


@pytest.mark.parametrize("arguments, status, message", [
    (["lcd,,lce"], 2, "there is no strategy"),
    (["lcd:greedy"], 2, "nothing after a colon"),
    (["static:oracle"], 2, "oracle"),
    (["fixed"], 2, "--placement"),
    (["lcd", "--set", "colour=red"], 2, "colour"),
    (["lcd", "--interval", "-1"], 2, "--interval"),
    (["lcd", "--json", "--csv"], 2, "choose one"),
    (["lcd", "--routers", "a,z"], 1, '"z"'),
    (["lcd", "--warmup", "3000"], 1, "lower --warmup"),
    (["lcd", "--trace", "absent.csv"], 1, "absent.csv"),
    (["lcd", "--trace", "net.json"], 1, "net.json: neither"),
])
def test_a_mistake_is_named(simulate, arguments, status, message):
    done = simulate(*arguments, status=status)
    assert message in done.stderr and not done.stdout
