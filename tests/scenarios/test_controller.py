"""The schedule of rounds, repairs, drains and restarts."""
import collections
import concurrent.futures
import csv
import json
import subprocess

import pytest

from harness import line_topology, wait_until


def names(table):
    return {item["name"] for item in table["cache"]}


def rounds(daemon, outcome):
    return daemon.metrics()[f'placementd_rounds_total{{outcome="{outcome}"}}']


def set_up(daemon, **policy):
    daemon.put("/v1/topology", line_topology())
    daemon.patch("/v1/policy", {"demand": "observed", "interval_s": 3600} | policy)
    daemon.report("r1", {"/a": 30, "/b": 20, "/c": 10})


def test_the_main_job_with_curl_alone(start_daemon, shared_data):
    daemon = start_daemon()

    def curl(path, *options, body=None):
        done = subprocess.run(["curl", "-sS", "--fail-with-body", "--noproxy", "*", *options,
                               daemon.url + path], input=body, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    curl("/v1/topology?capacity=20&origin=0", "-X", "PUT", "--data-binary",
         f"@{shared_data}/topologies/Geant2012.graphml")
    with open(shared_data / "replay/nasa.csv") as trace:
        counts = collections.Counter(row["name"] for row in csv.DictReader(trace))
    report = "name,count\n" + "".join(f'"{name}",{count}\n' for name, count in counts.items())
    curl("/v1/policy", "-X", "PATCH", "-d", '{"paused": true, "interval_s": 1}')
    for router in "5", "12", "23", "37":
        curl(f"/v1/routers/{router}/reports", "--data-binary", "@-", body=report)
    curl("/v1/policy", "-X", "PATCH", "-d", '{"paused": false}')

    table = json.loads(curl("/v1/routers/12/table?wait=50"))
    assert len(table["cache"]) == 20 and counts.most_common(1)[0][0] in names(table)
    curl("/v1/policy", "-X", "PATCH", "-d", '{"paused": true}')
    paths = [f"/v1/routers/12/{document}" for document in ("table", "routes", "enc")] + ["/v1/enc"]
    before = [curl(path) for path in paths]
    assert json.loads(before[1])["routes"] and json.loads(before[2])["enc"]

    daemon.kill()
    daemon.start()
    assert [curl(path) for path in paths] == before


@pytest.mark.threads
def test_rounds_come_on_schedule_and_publish_only_changes(daemon):
    set_up(daemon, interval_s=1)
    assert names(daemon.get("/v1/routers/r1/table?wait=50").json) == {"/a", "/b"}
    wait_until(lambda: rounds(daemon, "unchanged") > 0, "another round")
    assert daemon.get("/v1/plans/current").json["version"] == 1
    daemon.report("r1", {"/c": 100})
    wait_until(lambda: "/c" in names(daemon.table("r1")), "the new table")


def test_a_change_of_topology_is_repaired_at_once_and_solved_soon(daemon):
    set_up(daemon)
    daemon.solve()
    daemon.patch("/v1/routers/r1", {"capacity": 3})
    assert daemon.table("r1")["capacity"] == 3
    wait_until(lambda: daemon.get("/v1/plans/current").json["version"] == 3, "the round")
    assert names(daemon.table("r1")) == {"/a", "/b", "/c"}


def test_saying_the_same_again_changes_nothing(daemon):
    set_up(daemon)
    daemon.solve()
    etags = [daemon.get(path).etag for path in ("/v1/topology", "/v1/policy")]
    daemon.put("/v1/topology", line_topology())
    daemon.patch("/v1/policy", {"demand": "observed"})
    assert [daemon.get(path).etag for path in ("/v1/topology", "/v1/policy")] == etags
    assert daemon.get("/v1/plans/current").json["version"] == 1


def test_a_router_that_is_down_is_repaired_around_even_after_a_restart(daemon):
    set_up(daemon, paused=True)
    daemon.solve()
    assert daemon.get("/v1/routers/r1/routes").json["routes"] == {"/c": "r2"}
    frozen = daemon.restart().table("r2")
    daemon.patch("/v1/routers/r2", {"state": "down"})
    assert "r2" not in daemon.get("/v1/routers/r1/routes").json["routes"].values()
    daemon.put("/v1/topology", line_topology(4))
    assert daemon.restart().get("/v1/routers/r2").json["condition"] == "down"
    assert daemon.table("r2") == frozen


@pytest.mark.threads
def test_a_drain_waits_for_the_replacement_to_be_filled(daemon):
    set_up(daemon, paused=True)
    daemon.solve()
    daemon.patch("/v1/routers/r1", {"state": "draining"})
    daemon.solve()
    assert names(daemon.restart().table("r1")) == {"/a", "/b"}
    for router in "r2", "r3":
        version = daemon.table(router)["version"]
        daemon.put(f"/v1/routers/{router}/status", {"table": version, "filled": version})
    wait_until(lambda: not names(daemon.table("r1")), "the drain")


def test_a_drain_times_out(start_daemon):
    daemon = start_daemon()
    set_up(daemon, paused=True, drain_timeout_s=1)
    daemon.solve()
    daemon.patch("/v1/routers/r1", {"state": "draining"})
    wait_until(lambda: not names(daemon.table("r1")), "the drain")


def test_restore_pauses_in_the_same_step(daemon):
    set_up(daemon)
    daemon.solve()
    daemon.report("r1", {"/x": 99, "/y": 99})
    daemon.solve()
    assert daemon.restart().post("/v1/plans/1/restore").json["version"] == 3
    daemon.kill()
    assert names(daemon.start().table("r1")) == {"/a", "/b"}
    assert daemon.solve()["published"]
    assert daemon.get("/v1/policy").json["paused"]


@pytest.mark.threads
def test_a_dry_run_with_a_shorter_window_forgets_nothing(start_daemon):
    daemon = start_daemon()
    set_up(daemon)
    daemon.post("/v1/routers/r1/reports", {"counts": {"/old": 99}, "seconds": 10, "age_s": 1800})
    tried = daemon.solve(dry_run=True, policy={"window_s": 60})
    assert "/old" not in tried["placement"]["r1"]
    daemon.get("/v1/routers/r1/table", expect=503)
    daemon.solve()
    assert "/old" in names(daemon.table("r1"))


@pytest.mark.threads
def test_changes_during_solves_all_fit_the_last_topology(daemon):
    set_up(daemon)
    daemon.report("r2", {f"/{n}": n + 1 for n in range(300)})
    daemon.solve()
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        solves = [pool.submit(daemon.solve) for _ in range(12)]
        for capacity in range(40, 0, -3):
            daemon.patch("/v1/routers/r2", {"capacity": capacity})
            daemon.patch("/v1/policy", {"seed": capacity})
            table = daemon.table("r2")
            assert len(table["cache"]) <= table["capacity"] == capacity
    assert all(solve.result()["version"] for solve in solves)
    assert len(daemon.table("r2")["cache"]) == 1


def test_what_routers_said_survives_a_restart(daemon):
    set_up(daemon, paused=True)
    daemon.solve()
    daemon.patch("/v1/routers/r1", {"capacity": 1})
    daemon.put("/v1/routers/r1/status", {"table": 1, "error": "no space"})
    daemon.put("/v1/routers/r1/status", {"filled": 1})
    daemon.kill()
    router = daemon.start().get("/v1/routers/r1").json
    assert router["condition"] == "behind" and "table 1, but 2" in router["why"]
    assert router["last_error"] == "no space" and router["last_report"]
    daemon.put("/v1/routers/r1/status", {"table": 2})
    assert daemon.get("/v1/routers/r1").json["condition"] == "filling"
    daemon.put("/v1/routers/r1/status", {"filled": 2, "routes": 2})
    assert daemon.get("/v1/routers/r1").json["condition"] == "ok"
    assert daemon.get("/v1/routers/origin").json["condition"] == "unused"


def test_waiting_reports_share_a_commit_and_are_bounded(start_daemon, postgresql):
    daemon = start_daemon("--max-pending-mb", 1, database=postgresql.new_database())
    daemon.put("/v1/topology", line_topology())
    counts = {"/a": 1} | {f"/{n:0999}": 1 for n in range(100)}
    with concurrent.futures.ThreadPoolExecutor(20) as pool:
        # The lock makes reports pile up, as behind a slow disk.
        with subprocess.Popen([postgresql.bin_dir / "psql", "-XAtq", daemon.database], text=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as psql:
            print("BEGIN; SELECT 1 FROM pd_head FOR UPDATE;", file=psql.stdin, flush=True)
            psql.stdout.readline()
            sent = [pool.submit(daemon.report, "r1", counts, expect=None) for _ in range(20)]
            wait_until(lambda: sum(reply.done() for reply in sent)
                       + daemon.metrics()["placementd_reports_pending"] == 20, "the pile")
    refused = [reply.result() for reply in sent if reply.result().status == 503]
    assert refused and all("--max-pending-mb" in reply.json["detail"] for reply in refused)
    assert daemon.demand("/a")["total"] == 20 - len(refused) > 5
    assert daemon.metrics()["placementd_store_commits_total"] < 20 - len(refused)
