"""What is stored stays readable, can be moved, and stays bounded.

`python3 test_store.py BIN_DIR N` writes the fixture of a new format N. Those of released formats
are never written again.
"""
import contextlib
import gzip
import json
import os
import pathlib
import sqlite3
import subprocess
import sys
import tempfile
import time

import pytest

from harness import Daemon, line_topology, wait_until

FIXTURES = pathlib.Path(__file__).parent / "stores"
BULKY_REPORT = "name,count\n/counted,1\n" + "".join(f"/{n:02000},1\n" for n in range(500))
DOCUMENTS = [
    "/v1/topology", "/v1/policy", "/v1/plans", "/v1/plans/1/placement", "/v1/plans/current",
    "/v1/plans/current/placement", "/v1/enc", "/v1/routers/r1/table", "/v1/routers/r1/routes",
    "/v1/routers/r2/enc", "/v1/demand?name=/counted", "/v1/demand?name=/logged",
]


def query(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchone()


def snapshot(daemon):
    documents = {path: daemon.get(path).json for path in DOCUMENTS}
    # After the demand, which waits until the last reports have been counted again.
    router = daemon.get("/v1/routers/r1").json
    heard = {field: router[field] for field in ("applied", "last_error", "last_report")}
    return documents | {"r1": heard}


def fill(daemon):
    """Leaves something in every table: a checkpoint, and reports after it."""
    daemon.put("/v1/topology", line_topology())
    daemon.patch("/v1/policy", {"paused": True, "rules": [{"pin": "/pin", "routers": ["r3"]}]})
    daemon.report("r1", {"/a": 3000, "/é": 2000})
    daemon.solve()
    for _ in range(34):
        daemon.post("/v1/routers/r2/reports", BULKY_REPORT)
    wait_until(lambda: query(daemon.state_dir / "placementd.db",
                             "SELECT checkpoint_id FROM pd_head")[0], "a checkpoint")
    daemon.report("r1", {"/logged": 9000}, key="first")
    daemon.patch("/v1/routers/r2", {"capacity": 3, "address": "http://127.0.0.1:8082"})
    daemon.put("/v1/routers/r1/status", {"table": 1, "filled": 1, "error": "disk full"})
    daemon.solve()


def holds(actual, expected):
    """Later releases may add fields."""
    if isinstance(expected, dict):
        return all(key in actual and holds(actual[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(actual) == len(expected) and all(map(holds, actual, expected))
    return actual == expected


def assert_whole(daemon, expected):
    for path, document in snapshot(daemon).items():
        assert holds(document, expected[path]), (path, document)
    daemon.report("r1", {"/logged": 9000}, key="first")
    assert daemon.demand("/logged")["total"] == 9000
    daemon.patch("/v1/routers/r1", {"capacity": 1})
    assert daemon.table("r1")["version"] == expected["/v1/plans/current"]["version"] + 1


@pytest.fixture(params=sorted(FIXTURES.glob("*.db.gz")), ids=lambda path: path.name)
def released(request, tmp_path):
    """A state folder as if its daemon had only just stopped, and what it served."""
    folder = tmp_path / "released"
    folder.mkdir()
    (folder / "placementd.db").write_bytes(gzip.decompress(request.param.read_bytes()))
    query(folder / "placementd.db", f"UPDATE pd_head SET wall = {time.time()}")
    return folder, json.loads(request.param.with_suffix("").with_suffix(".json").read_text())


def test_a_released_store_opens_whole(released, start_daemon):
    folder, expected = released
    assert_whole(start_daemon(state_dir=folder), expected)


def test_migrate_moves_it_whole(released, start_daemon, postgresql):
    folder, expected = released
    database = postgresql.new_database()
    old = start_daemon(state_dir=folder)
    etag = old.get("/v1/routers/r1/table").etag
    assert "in use" in old.command("migrate", "--database", database, status=1).stderr
    old.stop()
    old.command("migrate", "--database", database)

    new = start_daemon(database=database)
    new.get("/v1/routers/r1/table", headers={"If-None-Match": etag}, expect=304)
    assert_whole(new, expected)
    assert "--replace" in old.command("migrate", "--database", database, status=1).stderr
    assert old.start().table("r1")["epoch"] != new.table("r1")["epoch"]


def test_the_unit_suite_passes_on_postgresql(bin_dir, postgresql):
    subprocess.run([bin_dir.parent / "unit/test_daemon_store_store"], check=True, timeout=300,
                   env=os.environ | {"STORE_TEST_DATABASE": postgresql.new_database()})


@pytest.mark.threads
def test_the_log_is_cut_and_nothing_is_lost(start_daemon):
    daemon = start_daemon()
    fill(daemon)
    before = snapshot(daemon)
    daemon.kill()
    assert snapshot(daemon.start()) == before
    assert daemon.demand("/counted")["total"] == 34
    kept, = query(daemon.state_dir / "placementd.db", "SELECT sum(length(body)) FROM pd_blobs")
    assert kept < 3 * len(BULKY_REPORT)


def test_history_is_bounded(database, start_daemon):
    daemon = start_daemon("--history-plans", 3, database=database)
    daemon.put("/v1/topology", line_topology())
    daemon.patch("/v1/policy", {"paused": True})
    daemon.report("r1", {"/a": 1})
    daemon.solve()
    for capacity in range(10, 18):
        daemon.patch("/v1/routers/r1", {"capacity": capacity})
    assert [plan["version"] for plan in daemon.get("/v1/plans").json["plans"]] == [9, 8, 7]
    assert "7 to 9" in daemon.get("/v1/plans/1", expect=404).json["detail"]
    daemon.get("/v1/plans/6", expect=404)


def write_fixture(bin_dir, number):
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(bin_dir, folder).start()
        try:
            fill(daemon)
            served = snapshot(daemon)
        finally:
            daemon.stop()
        store = daemon.state_dir / "placementd.db"
        query(store, "VACUUM")
        (FIXTURES / f"format-{number}.db.gz").write_bytes(gzip.compress(store.read_bytes()))
        lines = (f"{json.dumps(path)}: {json.dumps(served[path])}" for path in served)
        (FIXTURES / f"format-{number}.json").write_text("{" + ",\n ".join(lines) + "}\n")


if __name__ == "__main__":
    write_fixture(*sys.argv[1:])
