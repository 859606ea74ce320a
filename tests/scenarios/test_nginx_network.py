"""Four real nginx caches with their agents and a real daemon, judged at the origin."""
import collections
import contextlib
import itertools
import os
import pathlib
import random
import signal
import subprocess
import threading

import pytest

from caches import (Cache, Nginx, Origin, ask, batches, body_of, replay, ring_topology,
                    wait_for_plan, wait_for_reports, zipf_trace)
from harness import free_port, wait_until

ROOM = 50


class Network:
    def __init__(self, daemon, origin, caches):
        self.daemon, self.origin, self.caches = daemon, origin, caches
        self.ports = [cache.port for cache in caches]

    def learn(self, trace):
        """Returns the plan for that traffic, once it is in force and filled."""
        replay(self.ports, trace)
        wait_for_reports(self.daemon, self.caches)
        self.origin.take()
        return self.solve()

    def solve(self):
        plan = self.daemon.solve()
        wait_for_plan(self.daemon, self.caches)
        return plan

    def listed(self, cache):
        return {entry["name"].encode() for entry in self.daemon.table(cache.router)["cache"]}


@pytest.fixture
def network(bin_dir, tmp_path, start_daemon):
    daemon = start_daemon()
    daemon.patch("/v1/policy", {"paused": True, "demand": "observed", "dynamic_share": 0})
    with contextlib.ExitStack() as stack:
        origin = stack.enter_context(Origin())
        caches = [stack.enter_context(Cache(bin_dir, tmp_path / id, id, daemon.url, origin.url,
                                            "--peer-timeout", 2))
                  for id in ("r1", "r2", "r3", "r4")]
        daemon.put("/v1/topology", ring_topology(caches, ROOM))
        for cache in caches:
            stack.callback(lambda cache=cache: print(cache.router, cache.agent.log[-5000:]))
            cache.start("--prefetch-rate", 1000)
        yield Network(daemon, origin, caches)


def independent_misses(folder, warm_up, trace):
    """The origin's requests behind four ordinary nginx caches. nginx enforces max_size only every
    10 s, or after a reload, so it is reloaded often; between those times the caches hold more."""
    ports = [free_port() for _ in range(4)]
    block = max(os.statvfs(folder.parent).f_bsize, 4096)
    folder.mkdir()
    with Origin() as origin, Nginx(folder / "nginx.conf", ports[0]) as nginx:
        (folder / "nginx.conf").write_text(
            ("user root;" if os.geteuid() == 0 else "")
            + f"pid {folder}/pid; error_log stderr; events {{}} http {{ access_log off;"
            + "".join(f"{kind}_temp_path {folder}/temp;"
                      for kind in ("client_body", "proxy", "fastcgi", "scgi", "uwsgi"))
            + "".join(f"proxy_cache_path {folder}/{port} keys_zone=z{port}:1m"
                      f"    max_size={(ROOM + 1) * block};"
                      f"server {{ listen 127.0.0.1:{port}; location / {{ proxy_cache z{port};"
                      f"    proxy_cache_valid 1h; proxy_pass {origin.url}; }} }}" for port in ports)
            + "}")
        nginx.start()

        def held():
            return [len(os.listdir(folder / str(port))) for port in ports]

        for part in warm_up, trace:
            origin.take()
            for batch in batches(part, 200):
                replay(ports, batch)
                nginx.signal(signal.SIGHUP)
                wait_until(lambda: max(held()) <= ROOM, "nginx to trim its caches")
        assert held() == [ROOM] * 4
        return origin.take().total()


def test_the_origin_sees_the_plans_hit_ratio(network):
    trace = zipf_trace(1500, seed=1)
    plan = network.learn(trace)
    for cache in network.caches:
        assert cache.stored() == network.listed(cache)
    prefetches = network.origin.take()
    assert prefetches.total() == sum(plan["allocation"].values()) == 4 * ROOM

    random.Random(2).shuffle(trace)
    replay(network.ports, trace)
    misses = network.origin.take()
    hit_ratio = 1 - misses.total() / len(trace)
    print(f"hit ratio: {hit_ratio:.4f} at the origin, {plan['metrics']['hit_ratio']:.4f} planned")
    assert hit_ratio == pytest.approx(plan["metrics"]["hit_ratio"], abs=0.02)
    assert not misses.keys() & prefetches.keys()

    # Neither prefetches nor requests from peers were counted.
    wait_for_reports(network.daemon, network.caches)
    entered = collections.Counter(network.caches[number].router
                                  for number, path in trace if path == b"/object/0")
    assert network.daemon.demand("/object/0")["routers"] == entered + entered


def test_the_plans_hit_ratio_holds_for_new_requests_from_the_same_demand(network):
    for cache in network.caches:
        network.daemon.report(cache.router, {f"/object/{number}": round(1e6 * (number + 1) ** -0.8)
                                             for number in range(1000)})
    planned = network.solve()["metrics"]["hit_ratio"]
    network.origin.take()
    trace = zipf_trace(4000, seed=7)
    replay(network.ports, trace)
    hit_ratio = 1 - network.origin.take().total() / len(trace)
    print(f"hit ratio: {hit_ratio:.4f} at the origin, {planned:.4f} planned")
    assert hit_ratio == pytest.approx(planned, abs=0.02)


def test_the_origin_gets_a_quarter_less_than_behind_independent_caches(network, tmp_path):
    warm_up, trace = zipf_trace(4000, seed=3), zipf_trace(5000, seed=4)
    network.learn(warm_up)
    replay(network.ports, trace)
    planned = network.origin.take().total()
    assert all(len(cache.stored()) <= ROOM and not cache.stored("dynamic")
               for cache in network.caches)
    independent = independent_misses(tmp_path / "independent", warm_up[-1000:], trace)
    print(f"requests at the origin: {planned} with prefetches, against {independent}")
    assert planned <= 0.75 * independent


class Traffic(threading.Thread):
    """Requests to three of the caches without a pause. Any failure ends it."""

    def __init__(self, ports):
        super().__init__()
        self.ports = ports
        self.sent = collections.Counter()
        self.total = 0
        self.failure = None
        self.stopping = False

    def run(self):
        try:
            for request in itertools.cycle(zipf_trace(5000, seed=6, caches=3)):
                if self.stopping:
                    return
                replay(self.ports, [request])
                self.sent[request[1]] += 1
                self.total += 1
        except Exception as failure:
            self.failure = failure

    def go_on(self, requests=300):
        goal = self.total + requests
        wait_until(lambda: self.failure or self.total >= goal, "traffic")
        assert not self.failure

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.stopping = True
        self.join()
        assert not self.failure


@pytest.mark.threads
def test_no_request_fails_when_the_daemon_an_agent_or_a_peer_is_killed(network):
    daemon, first, peer = network.daemon, network.caches[0], network.caches[3]
    trace = zipf_trace(1000, seed=5)
    network.learn(trace)
    planned = set().union(*map(network.listed, network.caches))
    at_peer = network.listed(peer)
    network.origin.take()
    with Traffic(network.ports) as traffic:
        traffic.go_on()
        daemon.kill()
        traffic.go_on()
        first.agent.kill()
        traffic.go_on()
        first.start_agent()
        traffic.go_on()
        assert not network.origin.take().keys() & planned

        peer.nginx.kill()
        traffic.go_on()
        stood_in_for = network.origin.take().keys() & planned
        assert stood_in_for and stood_in_for <= at_peer

        daemon.start()
        peer.nginx.start()
        daemon.report("r1", {f"/new/{number}": 1000 for number in range(20)})
        network.solve()
        peer.nginx.signal(signal.SIGSTOP, group=True)
        traffic.go_on()
        peer.nginx.signal(signal.SIGCONT, group=True)

    wait_for_reports(daemon, network.caches)
    sent = traffic.sent + collections.Counter(path for _, path in trace)
    for path, count in sent.most_common(30):
        assert daemon.demand(path.decode())["total"] == count


PLACEABLE = [b'/quote"s', b"/single'quote", b"/$uri", b"/${host}$", b"/semi;colon", b"/back\\slash",
             b"/end\\", b"/\\x41", b"/a\\nb", b"/with%20space", b"/with%2Fslash", b"/with/slash",
             "/größe/視頻".encode(), b"/case", b"/Case", b"/CASE", b"/hash#tag", b"//double",
             b"/dot/../dot", b"/{brace}", b'/";}include/etc/passwd;{', b"/?q=~^.*&here=/case",
             b"/" + b"x" * 2047]
UNPLACEABLE = [b"/latin1-\xe9", b"/\xff\xfe", b"/" + b"y" * 2048]


def test_awkward_paths_break_nothing(network):
    before = [(cache.folder / "placement.conf").read_bytes() for cache in network.caches]
    trace = [(number, path) for path in PLACEABLE + UNPLACEABLE for number in range(4)]
    for cache in network.caches:
        network.daemon.patch(f"/v1/routers/{cache.router}", {"capacity": 7})
    network.learn(trace * 3)
    for path in PLACEABLE:
        assert network.daemon.demand(path.decode())["total"] == 12, path
    assert set().union(*map(network.listed, network.caches)) >= set(PLACEABLE)

    network.origin.take()
    replay(network.ports, trace + [(number, b"/cAsE") for number in range(4)])
    assert network.origin.take() == dict.fromkeys(UNPLACEABLE + [b"/cAsE"], 4)
    for cache, configuration in zip(network.caches, before):
        assert cache.stored() == network.listed(cache)
        assert (cache.folder / "placement.conf").read_bytes() == configuration
        assert not network.daemon.get(f"/v1/routers/{cache.router}").json["last_error"]

    # They are evicted as exactly as they were stored.
    network.daemon.report("r1", {f"/plain/{number}": 10000 for number in range(28)})
    network.solve()
    for cache in network.caches:
        assert all(name.startswith(b"/plain/") for name in network.listed(cache))
        wait_until(lambda: cache.stored() == network.listed(cache), "the evictions")


def test_an_automatic_dynamic_share_takes_what_no_plan_foresees(network):
    daemon, cache = network.daemon, network.caches[0]
    for other in network.caches[1:]:
        daemon.patch(f"/v1/routers/{other.router}", {"capacity": 0})
    daemon.patch("/v1/policy", {"demand": None, "dynamic_share": None, "interval_s": 1})
    steady = [(0, b"/steady/%d" % number) for number in range(2 * ROOM)]
    network.learn(steady)
    assert daemon.table("r1")["dynamic"] == 0
    names = itertools.count()

    def share_is_reserved():
        flashes = [(0, b"/flash/%d" % number) for number in itertools.islice(names, 40)]
        network.learn(steady + sorted(flashes * 8))
        return daemon.table("r1")["dynamic"] > 0

    wait_until(share_is_reserved, "a dynamic share")
    answers = [ask(cache.port, b"/unforeseen") for _ in range(2)]
    assert [answer.headers["X-Placement-Cache"] for answer in answers] == ["MISS", "HIT"]
    assert answers[1].body == body_of(b"/unforeseen")


def test_the_demo_shows_the_load_falling_and_leaves_nothing(tmp_path):
    demo = pathlib.Path(__file__).resolve().parents[2] / "tools" / "demo-nginx"
    output = subprocess.check_output([demo, "--rounds", "2", "--requests", "1000"], text=True,
                                     env=os.environ | {"TMPDIR": str(tmp_path)}, timeout=200)
    before, after = (int(line.split()[3]) for line in output.splitlines() if "%" in line)
    assert before == 1000 and after < 800
    assert not list(tmp_path.iterdir())
    assert subprocess.run(["pgrep", "-f", tmp_path]).returncode == 1
