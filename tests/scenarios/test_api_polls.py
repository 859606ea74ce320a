"""ETags, held polls and deltas."""
import concurrent.futures

import pytest

from described import replace_c, with_plan, with_topology
from harness import wait_until


@pytest.fixture
def pool():
    with concurrent.futures.ThreadPoolExecutor(16) as executor:
        yield executor


def poll(daemon, path, etag, **options):
    return daemon.get(path, headers={"If-None-Match": etag}, **options)


def wait_for_held(daemon, count):
    wait_until(lambda: daemon.metrics()["placementd_http_held_requests"] == count, "held polls")


def test_a_table_keeps_its_tag_until_it_changes(daemon):
    paths = ["/v1/routers/r1/table", "/v1/routers/r3/table", "/v1/routers/r1/routes",
             "/v1/routers/r1/enc", "/v1/enc", "/v1/plans/current", "/v1/plans/1"]
    with_plan(daemon)
    tags = [daemon.get(path).etag for path in paths]
    for shown in tags[0], f"W/{tags[0]}", f'"other", {tags[0]}', tags[0].strip('"'), "*":
        assert poll(daemon, paths[0], shown, expect=304).etag == tags[0]
    for foreign in tags[1:]:
        poll(daemon, paths[0], foreign, expect=200)

    replace_c(daemon)
    daemon.restart()
    assert [poll(daemon, path, tag, expect=None).status for path, tag in zip(paths, tags)] == \
        [304, 200, 200, 200, 200, 200, 304]


@pytest.mark.threads
def test_held_polls_wake_for_their_own_change_only(daemon, pool):
    def hold(path):
        return pool.submit(poll, daemon, f"{path}?wait=50", daemon.get(path).etag)

    with_plan(daemon)
    woken = [hold(path) for path in ["/v1/routers/r3/table"] * 5 + [
        "/v1/routers/r1/routes", "/v1/routers/r1/enc", "/v1/enc", "/v1/plans/current"]]
    table, policy = hold("/v1/routers/r1/table"), hold("/v1/policy")
    wait_for_held(daemon, 11)
    renders = daemon.metrics()["placementd_http_renders_total"]
    replace_c(daemon)
    assert [future.result().json["version"] for future in woken] == [2] * 9
    wait_for_held(daemon, 2)
    assert daemon.metrics()["placementd_http_renders_total"] == renders + 5

    daemon.patch("/v1/routers/r1", {"capacity": 0})
    assert table.result().json["cache"] == []
    daemon.patch("/v1/policy", {"seed": 5})
    assert policy.result().json["seed"] == 5


def test_a_wait_ends(daemon, pool):
    path = "/v1/routers/r1/table"
    with_topology(daemon).get(f"{path}?wait=0.05", expect=503)
    first = pool.submit(daemon.get, f"{path}?wait=50")
    wait_for_held(daemon, 1)
    daemon.report("r1", {"/a": 1})
    daemon.solve()
    etag = first.result().etag
    poll(daemon, f"{path}?wait=0.05", etag, expect=304)
    assert daemon.get(f"{path}?wait=3000").etag == etag
    for query in "wait=-1", "wait=long", "wait=nan", "delta=maybe":
        poll(daemon, f"{path}?{query}", etag, expect=400)

    leaver = daemon.connect()
    leaver.request("GET", f"{path}?wait=3000", headers={"If-None-Match": etag})
    wait_for_held(daemon, 1)
    leaver.close()
    wait_for_held(daemon, 0)

    last = pool.submit(poll, daemon, f"{path}?wait=3000", etag, expect=503)
    wait_for_held(daemon, 1)
    daemon.stop()
    assert "stopping" in last.result().text


def test_deltas(daemon):
    paths = "/v1/routers/r3/table", "/v1/routers/r1/routes"
    with_plan(daemon)
    tags = [daemon.get(path).etag for path in paths]
    replace_c(daemon)
    for path, tag, key, added in zip(paths, tags, ("cache", "routes"),
                                     ([{"name": "/e", "size": 1}], {"/e": "r3"})):
        whole = daemon.get(path)
        delta = poll(daemon, f"{path}?delta=true", tag)
        rest = {field: value for field, value in whole.json.items() if field != key}
        assert delta.json == rest | {"since": 1, "add": added, "remove": ["/c"]}
        assert delta.etag == whole.etag
        poll(daemon, f"{path}?delta=true", delta.etag, expect=304)
        assert poll(daemon, path, tag).body == whole.body
        assert poll(daemon, f"{path}?delta=true", '"unknown"').body == whole.body


def test_a_base_that_is_no_longer_kept_gives_the_whole_document(start_daemon):
    daemon = with_plan(start_daemon("--history-plans", 2))
    path = "/v1/routers/r1/routes"
    tag = daemon.get(path).etag
    for port in range(1, 4):
        daemon.patch("/v1/routers/r2", {"address": f"http://127.0.0.1:{port}"})
    daemon.restart()
    assert poll(daemon, f"{path}?delta=true", tag).body == daemon.get(path).body


def test_a_replica_that_lags_gives_no_older_version(start_daemon, postgresql):
    database = postgresql.new_database()
    ahead = with_plan(start_daemon(database=database))
    name = database.rsplit("/", 1)[1]
    postgresql.sql(f"CREATE ROLE {name}_guest SUPERUSER LOGIN PASSWORD '{postgresql.PASSWORD}'")
    behind = start_daemon(database=database.replace("//placementd:", f"//{name}_guest:"))
    path = "/v1/routers/r3/table"
    assert behind.get(path).etag == ahead.get(path).etag

    postgresql.sql(f"ALTER ROLE {name}_guest NOLOGIN")
    postgresql.sql("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                   f"WHERE usename = '{name}_guest'")
    replace_c(ahead)
    newer = ahead.get(path).etag
    assert poll(behind, path, newer, expect=304).etag == newer
    assert behind.table("r3")["version"] == 1
    behind.report("r1", {"/a": 1}, expect=503)
    behind.get("/readyz", expect=503)
    assert behind.get("/v1/status").json["store"]["error"]
