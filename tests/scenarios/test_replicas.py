"""Several daemons on one PostgreSQL."""
import concurrent.futures
import signal
import subprocess

import pytest

from harness import PostgreSQL, line_topology, run_placementd, wait_until
from traffic import Traffic, busy_network

ROUTERS = ["r1", "r2", "r3"]


def status(daemon):
    return daemon.get("/v1/status").json


def leader_of(daemons):
    def only_leader():
        leaders = [daemon for daemon in daemons if status(daemon)["leader"]]
        return leaders[0] if len(leaders) == 1 else None
    return wait_until(only_leader, "one leader")


@pytest.fixture
def start_replicas(start_daemon, postgresql):
    def start(count, **policy):
        database = postgresql.new_database()
        daemons = [start_daemon("--history-plans", 10000, database=database) for _ in range(count)]
        daemons[-1].put("/v1/topology", line_topology(4))
        daemons[-1].patch("/v1/policy", {"demand": "observed", "interval_s": 3600} | policy)
        return daemons
    return start


@pytest.mark.threads
def test_any_replica_does_everything(start_replicas):
    leader, second, third = daemons = start_replicas(3)
    assert leader_of(daemons) is leader
    second.report("r1", {"/a": 5})
    third.report("r2", {"/b": 7})
    assert third.solve()["published"]
    assert not second.solve()["published"]
    for path in ("/v1/routers/r1/table?wait=30", "/v1/routers/r1/routes", "/v1/enc", "/v1/policy",
                 "/v1/topology", "/v1/plans/1/placement"):
        replies = [daemon.get(path) for daemon in daemons]
        assert len({(reply.etag, reply.body) for reply in replies}) == 1, path

    etag = second.get("/v1/routers/r1/table").etag
    with concurrent.futures.ThreadPoolExecutor() as pool:
        held = pool.submit(second.get, "/v1/routers/r1/table?wait=50",
                           headers={"If-None-Match": etag})
        wait_until(lambda: second.metrics()["placementd_http_held_requests"], "the held poll")
        third.patch("/v1/routers/r1", {"capacity": 7})
        assert held.result().json["capacity"] == 7

    second.put("/v1/routers/r1/status", {"table": 1, "error": "disk"})
    assert third.get("/v1/routers/r1").json["last_error"] == "disk"
    wait_until(lambda: third.get("/v1/routers/r1").json["last_report"], "the other's report")


@pytest.mark.threads
def test_a_key_counts_once_across_replicas(start_replicas):
    daemons = start_replicas(3)
    with concurrent.futures.ThreadPoolExecutor(9) as pool:
        sent = [pool.submit(daemon.report, "r1", {"/a": 1}, key=str(key))
                for key in range(30) for daemon in daemons]
    assert all(reply.result() for reply in sent)
    assert [daemon.demand("/a")["total"] for daemon in daemons] == [30] * 3
    daemons[1].report("r1", {"/a": 2}, key="0", expect=422)


def test_changes_at_once_are_all_kept(start_replicas):
    daemons = start_replicas(2, paused=True)
    daemons[0].report("r1", {"/a": 1})
    daemons[0].solve()
    with concurrent.futures.ThreadPoolExecutor() as pool:
        list(pool.map(lambda n: daemons[n % 2].patch(f"/v1/routers/r{n}", {"capacity": 10 + n}),
                      range(1, 5)))
    for daemon in daemons:
        nodes = daemon.get("/v1/topology").json["nodes"]
        assert [node["capacity"] for node in nodes[:4]] == [11, 12, 13, 14]
        assert daemon.get("/v1/plans/current").json["version"] == 5


def test_replicas_may_start_together(start_daemon, postgresql, tmp_path):
    database = postgresql.new_database()
    with concurrent.futures.ThreadPoolExecutor() as pool:
        daemons = list(pool.map(lambda _: start_daemon(database=database), range(3)))
    assert len({status(daemon)["epoch"] for daemon in daemons}) == 1
    leader_of(daemons)


class LibraryRouter:
    """The example cache, on the client library, given every daemon's address."""

    def __init__(self, bin_dir, daemons, output):
        self.output = output
        self.requests = 0
        with open(output, "w") as file:
            self.process = subprocess.Popen(
                [bin_dir / "tiny-cache", "router=r4", "report-interval=0.2",
                 *(f"controller={daemon.url}" for daemon in daemons)],
                stdin=subprocess.PIPE, stdout=file, text=True)

    def request(self):
        self.requests += 1
        self.process.stdin.write("/library\n" + f"/r4/{self.requests}\n" * 10 * self.requests)
        self.process.stdin.flush()

    def finish(self):
        """The versions of the tables that it took."""
        self.process.stdin.close()
        assert self.process.wait(60) == 0
        return [int(line.split()[1]) for line in self.output.read_text().splitlines()
                if line.startswith("table ")]


@pytest.fixture
def library_router(bin_dir, tmp_path):
    routers = []
    yield lambda daemons: routers.append(LibraryRouter(bin_dir, daemons, tmp_path / "r4")) \
        or routers[-1]
    for router in routers:
        router.process.kill()
        router.process.wait()


def test_three_daemons_survive_each_fault(start_replicas, postgresql, library_router):
    daemons = start_replicas(3, interval_s=1)
    router = library_router(daemons)

    def carry_on(among):
        router.request()
        leader = leader_of(among)
        traffic.await_progress()
        router.request()
        return leader

    with Traffic(daemons, ROUTERS) as traffic:
        killed = carry_on(daemons)
        killed.kill()
        carry_on([daemon for daemon in daemons if daemon is not killed])
        killed.start()

        frozen = leader_of(daemons)
        frozen.signal(signal.SIGSTOP)
        successor = carry_on([daemon for daemon in daemons if daemon is not frozen])
        frozen.signal(signal.SIGCONT)
        frozen.wait_for_log("lost the lead")
        assert carry_on(daemons) is not frozen or "lost the lead" in successor.log

        postgresql.stop(crash=True)
        router.request()
        postgresql.start()
        carry_on(daemons)

    versions = router.finish()
    assert versions and versions == sorted(versions)
    for daemon in daemons:
        assert daemon.demand("/library")["total"] == router.requests
        traffic.check_against(daemon)


@pytest.mark.release
def test_a_leader_frozen_in_a_round_does_not_publish_it(start_replicas):
    frozen, successor = start_replicas(2, paused=True, target_gap=0)
    busy_network(frozen)
    asker = frozen.connect()
    asker.request("POST", "/v1/solve")
    wait_until(lambda: frozen.metrics()["placementd_solving"], "the round")
    frozen.signal(signal.SIGSTOP)
    placement = wait_until(
        lambda: successor.get("/v1/plans/1/placement", expect=None).json.get("placement"))
    frozen.signal(signal.SIGCONT)
    frozen.wait_for_log("a round was cancelled|a round gave no plan")
    assert "published" not in frozen.log
    assert wait_until(lambda: frozen.get("/v1/plans/current/placement", expect=None)
                      .json.get("placement")) == placement
    asker.close()


def test_a_solve_outlives_the_leader_it_was_asked_of(start_replicas):
    leader, follower = start_replicas(2)
    follower.report("r1", {"/a": 1})
    leader.signal(signal.SIGSTOP)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        asked = pool.submit(follower.solve)
        leader.kill()
        assert asked.result()["version"] == 1


@pytest.mark.parametrize("how", ["stopped", pytest.param("silent", marks=pytest.mark.threads)])
def test_the_plan_is_served_while_the_database_is_away(start_replicas, postgresql, how):
    daemon, other = start_replicas(2)
    daemon.report("r1", {"/a": 1})
    table = daemon.solve() and other.get("/v1/routers/r1/table?wait=30").json
    postgresql.stop() if how == "stopped" else postgresql.signal_all(signal.SIGSTOP)
    try:
        for refused in (daemon.report("r1", {"/a": 1}, key="k", expect=503),
                        other.patch("/v1/policy", {"seed": 5}, expect=503),
                        other.post("/v1/solve", expect=503)):
            assert refused.headers["Retry-After"]
        for replica in daemon, other:
            assert replica.table("r1") == table
            assert replica.get("/v1/topology").json["nodes"]
            assert "database is unavailable" in status(replica)["store"]["error"]
            assert replica.metrics()["placementd_store_up"] == 0
        other.stop()
    finally:
        postgresql.start() if how == "stopped" else postgresql.signal_all(signal.SIGCONT)
    wait_until(lambda: status(daemon)["store"]["up"] and status(daemon)["leader"], "the database")
    daemon.report("r1", {"/a": 1}, key="k")
    assert daemon.demand("/a")["total"] == 2


def test_a_database_that_went_back_gets_a_new_epoch(start_replicas, postgresql):
    daemon, = start_replicas(1)
    daemon.report("r1", {"/a": 1})
    before = daemon.solve()
    dump = subprocess.run([postgresql.bin_dir / "pg_dump", "--clean", daemon.database],
                          check=True, capture_output=True).stdout
    daemon.report("r1", {"/b": 9, "/c": 9})
    assert daemon.solve()["published"]
    subprocess.run([postgresql.bin_dir / "psql", "-Xq1", daemon.database], input=dump, check=True,
                   stdout=subprocess.DEVNULL)
    wait_until(lambda: status(daemon)["epoch"] != before["epoch"], "a new epoch")
    assert daemon.table("r1")["version"] == before["version"]
    assert daemon.demand("/b")["total"] == 0


def test_a_replica_that_missed_much_starts_from_the_checkpoint(start_replicas, postgresql):
    leader, sleeper = start_replicas(2)
    sleeper.signal(signal.SIGSTOP)
    bulky = "name,count\n/a,1\n" + "".join(f"/{n:02000},1\n" for n in range(2000))
    sent = 0
    while postgresql.sql("SELECT count(*) FROM pd_log WHERE starts_at = 0", leader.database) \
            != "0" or sent == 0:
        assert sent < 100, "the log is never cut"
        leader.post("/v1/routers/r1/reports", bulky)
        sent += 1
    sleeper.signal(signal.SIGCONT)
    assert wait_until(lambda: sleeper.get("/v1/demand?name=/a", expect=None).json.get("total")) \
        == sent


def test_a_newer_store_is_refused(start_replicas, postgresql):
    daemon, = start_replicas(1)
    daemon.stop()
    postgresql.sql("UPDATE pd_head SET format = 99", daemon.database)
    head = postgresql.sql("SELECT * FROM pd_head", daemon.database)
    assert "newer placementd" in daemon.command("--listen", "127.0.0.1:0", status=1).stderr
    assert postgresql.sql("SELECT * FROM pd_head", daemon.database) == head


@pytest.mark.parametrize("uri", [
    "postgresql://placementd:wrong-{secret}@127.0.0.1:{port}/postgres",
    "postgresql://placementd:{secret}@127.0.0.1:{port}/absent",
    "postgresql://placementd@127.0.0.1:{port}/absent?password={secret}",
    "postgresql://placementd:{secret}%zz@127.0.0.1:{port}/postgres",
    "postgresql://placementd:a@{secret}@127.0.0.1:{port}/postgres",
    "postgresql://127.0.0.1:{port}/{secret}@127.0.0.1/postgres",
    "postgresql://placementd:{secret}@127.0.0.1:{port}/postgres?nonsense=1",
    "postgres:/placementd:{secret}@127.0.0.1:{port}",
    "host=127.0.0.1 port={port} user=absent password={secret}",
])
@pytest.mark.release
def test_passwords_are_never_shown(bin_dir, postgresql, tmp_path, uri):
    uri = uri.format(secret=PostgreSQL.PASSWORD, port=postgresql.port)
    for arguments in (["--database", uri], ["backup", tmp_path / "b", "--database", uri],
                      [f"--databse={uri}"], [uri], ["migrate", uri]):
        done = subprocess.run([bin_dir / "placementd", *arguments], capture_output=True, text=True,
                              timeout=60)
        assert done.returncode in (1, 2) and done.stderr
        assert PostgreSQL.PASSWORD not in done.stdout + done.stderr


def test_migrate_needs_a_store_and_a_destination(bin_dir, postgresql, tmp_path):
    assert "--database" in run_placementd(bin_dir, "migrate", status=2).stderr
    done = run_placementd(bin_dir, "migrate", "--state-dir", tmp_path / "absent", "--database",
                          postgresql.uri(), status=1)
    assert "No such file" in done.stderr
