"""One real nginx and its agent, under a controller that the test scripts."""
import contextlib
import os
import shutil
import signal
import ssl
import subprocess
import time

import pytest

from caches import OBJECT_BYTES, Cache, Origin, Special, ask, body_of, replay
from harness import free_port, make_certificate, wait_until
from scripted import ScriptedController


@pytest.fixture
def origin():
    with Origin() as server:
        yield server


@pytest.fixture
def controller():
    with ScriptedController() as server:
        yield server


@pytest.fixture
def make_cache(bin_dir, tmp_path, origin, controller):
    with contextlib.ExitStack() as stack:
        def make(*settings, name="r1", origin_url=origin.url):
            cache = stack.enter_context(
                Cache(bin_dir, tmp_path / name, "r1", controller.url, origin_url, *settings))
            stack.callback(lambda: print(cache.agent.log[-5000:], cache.nginx.log[-2000:]))
            return cache
        yield make


@pytest.fixture
def cache(make_cache):
    cache = make_cache()
    cache.start()
    return cache


@pytest.fixture
def agent(bin_dir):
    def run(*arguments, status):
        done = subprocess.run([bin_dir / "placement-agent", *map(str, arguments)], text=True,
                              capture_output=True, timeout=120)
        assert done.returncode == status, done.stdout + done.stderr
        assert "Sanitizer" not in done.stderr
        return done.stdout + done.stderr
    return run


def get(cache, *paths):
    replay([cache.port], [(0, path) for path in paths])


def wait_for_count(controller, name, count):
    wait_until(lambda: controller.counts()[name] >= count, f"{count} requests for {name}")
    assert controller.counts()[name] == count


def test_only_clients_requests_count_and_only_whole_sizes(cache, origin, controller):
    origin.special = {b"/missing": Special(404), b"/broken": Special(500),
                      b"/chunked": Special(chunked=True)}
    controller.fill(["/held"])
    assert ask(cache.port, b"/held", Range="bytes=0-9").status == 206
    assert ask(cache.port, b"/part", Range="bytes=0-9").status == 206
    assert ask(cache.port, b"/same", If_None_Match='"v1"').status == 304
    assert ask(cache.port, b"/head", "HEAD").status == 200
    assert ask(cache.port, b"/missing").status == 404
    assert ask(cache.port, b"/broken").status == 500
    assert ask(cache.port, b"/posted", "POST").status == 200
    assert ask(cache.port, b"/private", Authorization="Basic eDp5").status == 200
    assert ask(cache.peer_port, b"/held").status == 200
    get(cache, b"/chunked", b"/last")
    wait_for_count(controller, "/last", 1)
    assert controller.counts() == dict.fromkeys(
        ["/held", "/part", "/same", "/head", "/broken", "/chunked", "/last"], 1)
    sizes = controller.sizes()
    assert sizes.pop("/chunked") == pytest.approx(OBJECT_BYTES, abs=20)
    assert sizes == dict.fromkeys(["/held", "/part", "/head", "/last"], OBJECT_BYTES)


@pytest.mark.threads
def test_counts_survive_rotation_and_crashes_while_the_controller_refuses(cache, controller):
    log = cache.folder / "access.log"

    def send(requests):
        get(cache, *[b"/a"] * requests)
        wait_until(lambda: log.read_bytes().count(b'"/a"') >= requests, "the log")

    def rotate():
        for number in 2, 1:
            with contextlib.suppress(FileNotFoundError):
                os.rename(f"{log}.{number}", f"{log}.{number + 1}")
        log.rename(f"{log}.1")
        cache.nginx.signal(signal.SIGUSR1)
        wait_until(lambda: log.exists() and (get(cache, b"/other") or log.stat().st_size), "a log")

    send(5)
    wait_for_count(controller, "/a", 5)
    controller.report_status = 503
    rotate()
    send(7)
    cache.agent.kill()
    for requests in 11, 13:
        rotate()
        send(requests)
    cache.start_agent()
    get(cache, b"/last")
    controller.report_status = 204
    wait_for_count(controller, "/last", 1)
    assert controller.counts()["/a"] == 5 + 7 + 11 + 13


def test_the_agent_rotates_its_own_log(make_cache, controller):
    cache = make_cache()
    cache.start("--log-limit", "1kB")
    get(cache, *[b"/a"] * 50)
    wait_until((cache.folder / "access.log.1").exists, "a rotation")
    get(cache, *[b"/a"] * 5, b"/last")
    wait_for_count(controller, "/last", 1)
    assert controller.counts()["/a"] == 55


def test_an_unchanged_table_causes_no_reload(cache, controller, origin):
    peers = {"r2": "http://127.0.0.1:1", "r3": "http://127.0.0.1:2"}
    controller.fill(["/a", "/b"], {"/c": "r2", "/d": "r3"}, peers)
    workers = wait_until(lambda: len(found := cache.nginx.children()) == 1 and found)
    controller.fill(["/b", "/a"], {"/d": "r3", "/c": "r2"}, dict(reversed(peers.items())))
    cache.agent.stop()
    controller.status = {}
    cache.start_agent()
    controller.wait_for("filled")
    controller.fill(["/a", "/b"], {"/c": "r2", "/d": "r3"}, peers, epoch="e2", version=1)
    assert cache.nginx.children() == workers
    assert origin.take() == {b"/a": 1, b"/b": 1}

    controller.fill(["/a"], epoch="e2")
    assert cache.nginx.children() != workers


def test_what_was_dropped_while_the_agent_was_down_is_evicted(cache, controller):
    controller.fill(["/a", "/b"])
    cache.agent.kill()
    controller.publish(["/b", "/c"])
    cache.start_agent()
    wait_until(lambda: cache.stored() == {b"/b", b"/c"}, "the new table's content")


def test_a_refused_table_is_reported_and_the_old_one_stays(make_cache, controller, tmp_path):
    extra = tmp_path / "extra.conf"
    extra.write_text("add_header X-Mine yes;")
    cache = make_cache("--include", extra)
    cache.start()
    controller.fill(["/a"])
    table = (cache.folder / "table.conf").read_bytes()
    extra.write_text("no_such_directive;")
    controller.publish(["/b"])
    assert 'unknown directive "no_such_directive"' in controller.wait_for_error("table 2 is not")
    assert controller.status["table"] == 1
    wait_until(lambda: (cache.folder / "table.conf").read_bytes() == table, "the old file")
    headers = ask(cache.port, b"/a").headers
    assert (headers["X-Placement-Cache"], headers["X-Mine"]) == ("HIT", "yes")

    extra.write_text("")
    controller.wait_for("filled")
    assert "error" not in controller.status


def test_a_reload_that_does_nothing_is_not_believed(make_cache, controller):
    make_cache().start("--reload-command", "true", "--apply-timeout", 0.3)
    controller.publish(["/a"])
    controller.wait_for_error("nginx has not taken it")
    assert "table" not in controller.status


def test_a_restarted_nginx_gets_the_plan_and_its_lost_content(cache, controller):
    controller.fill(["/a"])
    cache.nginx.kill()
    shutil.rmtree(cache.folder / "cache" / "planned")
    controller.publish(["/a", "/b"])
    controller.wait_for_error("nginx does not answer")
    cache.nginx.start()
    controller.wait_for("filled")
    assert cache.stored() == {b"/a", b"/b"}


def test_filled_waits_for_a_failing_origin_but_not_for_what_cannot_be_stored(cache, controller,
                                                                             origin):
    origin.special = {b"/flaky": Special(503), b"/gone": Special(404),
                      b"/cookie": Special(headers="Set-Cookie: id=secret\r\n"),
                      b"/varies": Special(headers="Vary: User-Agent\r\n"),
                      b"/encoded": Special(headers="Vary: Accept-Encoding\r\n")}
    controller.publish([path.decode() for path in origin.special])
    assert "503" in controller.wait_for_error('"/flaky"')
    assert controller.status["table"] == 1 and "filled" not in controller.status
    del origin.special[b"/flaky"]
    controller.wait_for("filled")
    assert "secret" not in controller.wait_for_error("3 of the table's names cannot be stored")
    assert ask(cache.port, b"/encoded", Accept_Encoding="br").headers["X-Placement-Cache"] == "HIT"
    assert cache.stored() == {b"/flaky", b"/encoded"}


@pytest.mark.parametrize("limit", [("--prefetch-rate", 10),
                                   ("--prefetch-bandwidth", "20kB", "--prefetch-parallel", 1)])
def test_prefetching_is_no_faster_than_allowed(make_cache, controller, origin, limit):
    make_cache().start(*limit)
    start = time.monotonic()
    controller.publish([f"/{number}" for number in range(1000)])
    fetched = wait_until(lambda: len(origin.requests) >= 10 and len(origin.requests))
    assert fetched <= 2 + 10 * (time.monotonic() - start)


@pytest.mark.parametrize("share", [{"dynamic": 5}, {"dynamic": 5 * 4600, "unit": "bytes"}])
def test_the_dynamic_share_is_an_ordinary_cache_of_that_size(cache, controller, share):
    paths = [b"/%d" % number for number in range(20)]
    get(cache, b"/sample")
    wait_for_count(controller, "/sample", 1)
    controller.fill(["/held"], **share)
    get(cache, *paths, paths[-1], b"/held")
    wait_for_count(controller, "/held", 1)
    assert sum(report.get("dynamic_hits", 0) for report in controller.reports.values()) == 1
    assert sum(report.get("dynamic_curve", [0])[-1] for report in controller.reports.values()) == (
        0 if "unit" in share else 1)

    # A reload makes nginx apply its limit at once.
    controller.fill(["/held", "/more"], **share)
    wait_until(lambda: len(cache.stored("dynamic")) <= 5, "nginx to trim the zone")
    assert paths[-1] in cache.stored("dynamic")
    assert cache.stored() == {b"/held", b"/more"}


def test_a_plan_that_nginx_cannot_express_is_applied_as_far_as_it_goes(cache, controller):
    names = ["default", "include", "~.*", "/a b", "/" + "$" * 2000, "/" + '"' * 2000]
    controller.fill(names + ["/fine"], {"/x": "nowhere", "/y": "hostile", "/z": "itself"},
                    {"nowhere": None, "hostile": "http://127.0.0.1:1; include /etc/passwd",
                     "itself": f"http://127.0.0.1:{cache.port}"})
    error = controller.wait_for_error("cannot be given 6 of the plan's names")
    assert 'the peer "hostile"' in error
    get(cache, b"/x", b"/y", b"/z", b"/unlisted")
    assert cache.stored() == {b"/fine"}


def test_an_nginx_with_other_sites_can_include_the_cache(make_cache, controller, tmp_path):
    cache, port = make_cache(), free_port()
    main = cache.folder / "nginx.conf"
    main.write_text(main.read_text().rstrip("}\n") + f"""
        gzip on; gzip_types *; gzip_min_length 1;
        server {{ listen 127.0.0.1:{port}; return 200 another; }} }}""")
    cache.start("--reload-command", f"kill -HUP $(cat {cache.folder}/nginx.pid)")
    controller.fill(["/a"])
    answer = ask(cache.port, b"/a", Accept_Encoding="gzip")
    assert (answer.headers["X-Placement-Cache"], answer.body) == ("HIT", body_of(b"/a"))
    assert ask(port, b"/a").body == b"another"


def test_prefixes_choose_among_origins(make_cache, origin):
    with Origin() as video, Origin() as live:
        cache = make_cache("--origin", f"/v.d/={video.url}", "--origin", f"/v.d/live={live.url}",
                           name='odd "folder; {')
        cache.nginx.start()
        get(cache, b"/v.d/1", b"/v.d/live/1", b"/vid/1")
        assert [list(server.take()) for server in (video, live, origin)] == [
            [b"/v.d/1"], [b"/v.d/live/1"], [b"/vid/1"]]


def test_an_https_origin_is_verified(make_cache, tmp_path):
    certificate, key = make_certificate(tmp_path / "origin")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with Origin(context) as origin:
        for name, trusted, status in [("right", certificate, 200),
                                      ("wrong", make_certificate(tmp_path / "other")[0], 502)]:
            cache = make_cache("--origin-ca-file", trusted, name=name,
                               origin_url=f"https://localhost:{origin.port}")
            cache.nginx.start()
            answer = ask(cache.port, b"/a")
            assert (answer.status, answer.body == body_of(b"/a")) == (status, status == 200)


def test_check_names_each_fault(make_cache, agent, start_daemon, tmp_path):
    daemon = start_daemon()
    cache, peer = make_cache(), make_cache(name="r2", origin_url=f"127.0.0.1:{free_port()}")

    def check(folder=cache.folder, router="r1", status=1):
        return agent("check", "--nginx-dir", folder, "--controller", daemon.url, "--router", router,
                     status=status)

    daemon.put("/v1/topology", {
        "nodes": [{"id": "r1"}, {"id": "r2", "capacity": 1, "address": peer.address}],
        "links": [{"source": "r1", "target": "r2"}], "origins": [{"node": "r2", "cost": 5}]})
    assert 'run "placement-agent configure' in check(tmp_path / "empty")
    assert "nginx does not answer" in check()
    cache.nginx.start()
    assert "FAIL" not in check(status=0)
    assert "FAIL  controller 1 of 1 accepts the router r9" in check(router="r9")
    daemon.report("r1", {"/a": 1})
    daemon.solve()
    assert "FAIL  the peer r2 answers" in check()
    peer.nginx.start()
    assert "ok    the peer r2 answers" in check(status=0)
    assert "FAIL  nginx reaches the origin" in check(peer.folder, "r2")
    daemon.patch("/v1/routers/r2", {"address": f"http://127.0.0.1:{peer.port}"})
    wait_until(lambda: str(peer.port) in daemon.get("/v1/routers/r1/routes").text)
    assert "is not a peers' port" in check()
    (cache.folder / "nginx.pid").write_text(str(os.getpid()))
    assert "names no nginx master" in check()


@pytest.mark.parametrize("flags, cause", [
    (["--origin", "http://127.0.0.1:1/path"], "without a path"),
    (["--origin", "/a=http://127.0.0.1:1"], "without a prefix"),
    (["--origin", "127.0.0.1:1", "--listen", "80; x"], "neither a port"),
    (["--origin", "127.0.0.1:1", "--listen", "8081"], "a port of their own"),
    (["--origin", "127.0.0.1:1", "--control", "0.0.0.0:9000"], "not on loopback"),
    (["--origin", "127.0.0.1:1", "--user", "daemon"], "who cannot enter"),
    (["--origin", "127.0.0.1:1", "--cache-dir", "$x"], "would misread"),
])
def test_configure_refuses_bad_settings_and_writes_nothing(agent, tmp_path, flags, cause):
    assert cause in agent("configure", "--nginx-dir", tmp_path / "new", *flags, status=2)
    assert not (tmp_path / "new").exists()


def test_configure_leaves_anothers_files_and_the_table_alone(agent, cache, controller, tmp_path):
    settings = "--origin", "127.0.0.1:1", "--user", "root"
    (tmp_path / "nginx.conf").write_text("mine")
    assert "left alone" in agent("configure", "--nginx-dir", tmp_path, *settings, status=1)
    assert (tmp_path / "nginx.conf").read_text() == "mine"
    controller.fill(["/a"])
    agent("configure", "--nginx-dir", cache.folder, *settings, status=0)
    assert "here=/a" in (cache.folder / "table.conf").read_text()
