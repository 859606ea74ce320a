"""Crashes, full disks, damaged stores, starved solves, backups."""
import os
import random
import resource
import sqlite3
import subprocess
import time

import pytest

from harness import line_topology, run_placementd, wait_until
from traffic import Traffic, busy_network

KILL_ROUNDS = int(os.environ.get("KILL_ROUNDS", 10))


def with_plan(daemon):
    daemon.put("/v1/topology", line_topology())
    daemon.patch("/v1/policy", {"demand": "observed", "interval_s": 3600})
    daemon.report("r1", {"/a": 30, "/b": 20, "/c": 10})
    daemon.solve()
    return daemon


@pytest.mark.release
def test_kill_at_random_moments(database, start_daemon):
    daemon = start_daemon("--history-plans", 100000, database=database)
    daemon.put("/v1/topology", line_topology())
    daemon.patch("/v1/policy", {"demand": "observed", "interval_s": 1, "window_s": 86400})
    rng = random.Random(7)
    with Traffic([daemon], ["r1", "r2", "r3"]) as traffic:
        traffic.await_progress()
        for _ in range(KILL_ROUNDS):
            # A solve is asked for and not awaited, so that some kills fall inside one.
            asker = daemon.connect()
            time.sleep(rng.uniform(0, 0.2))
            asker.request("POST", "/v1/solve")
            time.sleep(rng.uniform(0, 0.15) ** 2 * 5)
            daemon.kill()
            asker.close()
            daemon.start()
        traffic.await_progress()
    traffic.check_against(daemon)
    assert traffic.retries > 0
    print(f"{KILL_ROUNDS} kills, {traffic.acknowledged.total()} reports, "
          f"{max(traffic.newest.values())} versions")


def limit_file_size(daemon, size):
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


@pytest.mark.threads
def test_failed_writes_give_503_until_the_disk_recovers(start_daemon):
    daemon = with_plan(start_daemon())
    table, topology = daemon.table("r1"), daemon.get("/v1/topology").json
    limit_file_size(daemon, 1)
    refusals = [daemon.report("r1", {"/z": 99}, key="k", expect=503),
                daemon.patch("/v1/routers/r1", {"capacity": 1}, expect=503),
                daemon.patch("/v1/policy", {"seed": 2}, expect=503),
                daemon.put("/v1/routers/r1/status", {"table": 1}, expect=503),
                daemon.post("/v1/solve", expect=503)]
    assert all(reply.headers["Retry-After"] for reply in refusals)
    assert daemon.table("r1") == table
    assert daemon.get("/v1/topology").json == topology
    assert daemon.metrics()["placementd_store_up"] == 0

    limit_file_size(daemon, resource.RLIM_INFINITY)
    wait_until(lambda: daemon.metrics()["placementd_store_up"] == 1, "the store")
    daemon.report("r1", {"/z": 99}, key="k")
    assert daemon.solve()["version"] == table["version"] + 1
    daemon.kill()
    assert daemon.start().demand("/z")["total"] == 99


def test_a_round_that_cannot_be_stored_leaves_the_plan(start_daemon):
    daemon = with_plan(start_daemon())
    table = daemon.table("r1")
    daemon.report("r1", {f"/new/{n}": 100 + n for n in range(5)})
    daemon.patch("/v1/routers/r3", {"labels": {"site": "ams"}})  # a round follows in a second
    limit_file_size(daemon, 1)
    if daemon.table("r1") != table:
        pytest.skip("the round came before the fault")
    daemon.wait_for_log("a round gave no plan")
    assert daemon.table("r1") == table
    limit_file_size(daemon, resource.RLIM_INFINITY)
    wait_until(lambda: daemon.table("r1") != table, "the next round")


@pytest.mark.release
def test_a_starved_solve_leaves_the_plan(start_daemon):
    daemon = start_daemon()
    busy_network(daemon)
    daemon.patch("/v1/policy", {"solvers": ["greedy"], "demand": "observed"})
    good = daemon.solve()
    daemon.patch("/v1/policy", {"solvers": ["lagrange"], "time_limit_s": 0.001})
    daemon.post("/v1/solve", expect=(200, 503))
    after = daemon.get("/v1/plans/current").json
    assert after["metrics"]["mean_cost"] <= good["metrics"]["mean_cost"] + 1e-9


@pytest.mark.threads
def test_sigterm_cancels_a_solve(start_daemon):
    daemon = start_daemon()
    busy_network(daemon)
    daemon.patch("/v1/policy", {"target_gap": 0, "time_limit_s": 3600})
    asker = daemon.connect()
    asker.request("POST", "/v1/solve")
    wait_until(lambda: daemon.metrics()["placementd_solving"], "the solve")
    daemon.stop()
    assert asker.getresponse().status == 503
    assert "a round was cancelled" in daemon.log


def test_a_second_daemon_is_refused(start_daemon):
    daemon = with_plan(start_daemon())
    done = daemon.command("--listen", "127.0.0.1:0", status=1)
    assert "in use by another placementd" in done.stderr
    daemon.report("r1", {"/a": 1})


def overwrite(path, start, length):
    with open(path, "r+b") as file:
        file.seek(start)
        file.write(b"\x5a" * length)


def execute(path, statement):
    connection = sqlite3.connect(path)
    with connection:
        connection.execute(statement)
    connection.close()


DAMAGE = {
    "emptied": (lambda path: path.write_bytes(b""), "damaged"),
    "header": (lambda path: overwrite(path, 0, 100), "damaged"),
    "truncated": (lambda path: os.truncate(path, path.stat().st_size // 2), "damaged"),
    "pages": (lambda path: overwrite(path, 16384, 16384), "damaged"),
    "one byte": (lambda path: overwrite(path, path.read_bytes().rindex(b"origins"), 1), "damaged"),
    "record lost": (lambda path: execute(path, "DELETE FROM pd_blobs"), "damaged"),
    "newer": (lambda path: execute(path, "UPDATE pd_head SET format = 99"), "newer placementd"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_bad_store_is_refused_untouched(start_daemon, kind):
    daemon = with_plan(start_daemon())
    daemon.stop()
    damage, message = DAMAGE[kind]
    damage(daemon.state_dir / "placementd.db")

    def contents():
        return {path.name: path.read_bytes() for path in daemon.state_dir.iterdir()}

    before = contents()
    done = daemon.command("--listen", "127.0.0.1:0", status=1)
    assert message in done.stderr and "untouched" in done.stderr
    assert contents() == before


def test_routers_converge_after_a_restore(daemon, bin_dir, tmp_path):
    backed_up = with_plan(daemon).table("r1")
    daemon.command("backup", tmp_path / "backup.db")
    for name in "/x", "/y":
        daemon.report("r1", {name: 1000})
        daemon.solve()
    last = daemon.get("/v1/routers/r1/table")
    assert last.json["version"] > backed_up["version"]

    with subprocess.Popen([bin_dir / "tiny-cache", "router=r1", f"controller={daemon.url}"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as router:
        assert "/y" in router.stdout.readline()
        if not daemon.database:
            assert "in use" in daemon.command("restore", tmp_path / "backup.db", status=1).stderr
            daemon.stop()
        assert "--replace" in daemon.command("restore", tmp_path / "backup.db", status=1).stderr
        daemon.command("restore", "--replace", tmp_path / "backup.db")
        if not daemon.database:
            daemon.start()
        table = daemon.get("/v1/routers/r1/table?wait=30&delta=true",
                           headers={"If-None-Match": last.etag}).json
        assert table["epoch"] != backed_up["epoch"]
        assert table == backed_up | {"epoch": table["epoch"]}
        taken = next(line for line in router.stdout if table["epoch"] in line)
        assert taken.split(":")[1].split() == [item["name"] for item in table["cache"]]

    assert daemon.demand("/x")["total"] == 0
    assert daemon.demand("/a")["total"] == 30
    daemon.report("r1", {"/z": 1000})
    assert daemon.solve()["version"] == table["version"] + 1


def test_a_backup_under_load_is_of_one_moment(daemon, start_daemon, bin_dir, tmp_path):
    daemon.put("/v1/topology", line_topology())
    with Traffic([daemon], ["r1"], timeout=30) as traffic:
        wait_until(lambda: traffic.acknowledged["r1"] > 5)
        before = traffic.acknowledged["r1"]
        daemon.command("backup", tmp_path / "backup.db")
    run_placementd(bin_dir, "restore", "--state-dir", tmp_path / "copy", tmp_path / "backup.db")
    copy = start_daemon(state_dir=tmp_path / "copy")
    count = int(copy.demand("/all")["total"])
    assert before <= count <= traffic.acknowledged["r1"]
    assert copy.demand(f"/r1/{count - 1}")["total"] == count
    assert copy.demand(f"/r1/{count}")["total"] == 0


def test_a_bad_backup_replaces_nothing(start_daemon, tmp_path):
    daemon = with_plan(start_daemon())
    table = daemon.table("r1")
    daemon.stop()
    (tmp_path / "notes.txt").write_text("not a backup\n" * 100)
    daemon.command("restore", "--replace", tmp_path / "notes.txt", status=1)
    daemon.command("backup", "--replace", daemon.state_dir / "placementd.db", status=2)
    both = daemon.command("restore", tmp_path / "notes.txt", "--database", "dbname=x", status=2)
    assert "only the store that is meant" in both.stderr
    assert daemon.start().table("r1") == table
