"""The client library, through the example program."""
import os
import pathlib
import subprocess

import pytest

from caches import Process
from harness import free_port, line_topology, make_certificate, wait_until
from scripted import ScriptedController

ROOT = pathlib.Path(__file__).resolve().parents[2]


class Example(Process):
    def __init__(self, bin_dir, tmp_path, *options):
        super().__init__(tmp_path / "example.out", bin_dir / "tiny-cache", "router=r1",
                         "report-interval=0.1", *options)
        self.start(stdin=subprocess.PIPE)

    def request(self, *names):
        self.running.stdin.write("".join(name + "\n" for name in names).encode())
        self.running.stdin.flush()

    def tables(self):
        return [line for line in self.log.splitlines() if line.startswith("table ")]

    def stop(self):
        self.running.stdin.close()
        assert self.wait() == 0, self.log


def planned(daemon):
    daemon.put("/v1/topology", line_topology(routers=2, capacity=1))
    daemon.patch("/v1/policy", {"paused": True, "demand": "observed"})
    daemon.report("r1", {"/hot": 100, "/warm": 10})
    daemon.solve()
    return daemon


def test_the_example_builds_and_runs_against_an_installed_library(bin_dir, tmp_path, start_daemon):
    if "SANITIZE:STRING=\n" not in (bin_dir.parent / "CMakeCache.txt").read_text():
        pytest.skip("a plain program cannot load a sanitized library")
    prefix = tmp_path / "prefix"
    subprocess.run(["cmake", "--install", bin_dir.parent / "clients" / "lib", "--prefix", prefix],
                   check=True, stdout=subprocess.DEVNULL)
    assert [file.name for file in prefix.rglob("*.h")] == ["placementd-client.h"]
    folder = next(prefix.rglob("placementd-client.pc")).parent
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "placementd-client"],
                                    env=os.environ | {"PKG_CONFIG_PATH": folder}, text=True)
    subprocess.run(["cc", "-Wall", "-Wextra", "-Werror", ROOT / "examples" / "tiny-cache.c",
                    *flags.split(), f"-Wl,-rpath,{folder.parent}", "-o", tmp_path / "tiny-cache"],
                   check=True)
    symbols = subprocess.check_output(["nm", "-Dj", "--defined-only",
                                       folder.parent / "libplacementd-client.so"], text=True)
    assert all(symbol.lower().startswith("pdc_") for symbol in symbols.split())

    daemon = planned(start_daemon())
    with Example(tmp_path, tmp_path, f"controller={daemon.url}") as example:
        wait_until(lambda: daemon.get("/v1/routers/r1").json["applied"]
                   == {"table": 1, "routes": 1, "filled": 1})
        example.request("/hot", "/warm", "/cold")
    assert example.log.endswith("/hot: here\n/warm: r2\n/cold: origin\n")
    assert daemon.demand("/cold")["total"] == 1


@pytest.mark.threads
def test_it_passes_over_a_dead_address_and_converges_after_a_restore(bin_dir, tmp_path,
                                                                     start_daemon):
    daemon = planned(start_daemon())
    daemon.command("backup", tmp_path / "backup")
    with Example(bin_dir, tmp_path, f"controller=127.0.0.1:{free_port()}",
                 f"controller={daemon.url}") as example:
        daemon.report("r1", {"/hotter": 1000})
        daemon.solve()
        example.wait_for_log(": /hotter")
        daemon.stop()
        example.request("/meanwhile")
        daemon.command("restore", tmp_path / "backup", "--replace")
        table = daemon.start().table("r1")
        example.wait_for_log(f"table {table['version']} of epoch {table['epoch']}: /hot\n")
    assert daemon.demand("/meanwhile")["total"] == 1


def test_it_never_goes_back_a_version_even_across_a_restart(bin_dir, tmp_path):
    with ScriptedController() as controller:
        options = f"controller={controller.url}", f"state-dir={tmp_path / 'state'}"
        controller.publish(["/new"], version=5)
        with Example(bin_dir, tmp_path, *options) as example:
            controller.wait_for("routes")
            controller.publish(["/old"], version=4)
            example.wait_for_log("offers version 4, but 5 has been in force", times=2)
        with Example(bin_dir, tmp_path, *options) as example:
            example.wait_for_log("offers version 4, but 5 has been in force", times=4)
            controller.fill(["/restored"], version=1, epoch="e2")
            assert controller.status["epoch"] == "e2"
    assert set(example.tables()) == {"table 5 of epoch e1: /new", "table 1 of epoch e2: /restored"}


def test_it_takes_deltas_and_asks_for_the_whole_when_one_does_not_fit(bin_dir, tmp_path):
    with ScriptedController() as controller, \
            Example(bin_dir, tmp_path, f"controller={controller.url}") as example:
        controller.fill(["/a", "/b"])
        delta = {"epoch": "e1", "add": [{"name": "/c", "size": 1}], "remove": ["/a"]}
        controller.serve(table=delta | {"version": 2, "since": 1})
        example.wait_for_log("table 2 of epoch e1: /b /c\n")
        assert ("table", "wait=25&delta=true", '"e1-1"') in controller.polls
        controller.polls.clear()
        controller.serve(table=delta | {"version": 9, "since": 8})
        wait_until(lambda: ("table", "wait=25", None) in controller.polls, "a plain poll")
        assert "table 9" not in example.log


def test_a_report_is_repeated_unchanged_and_ever_more_slowly(bin_dir, tmp_path):
    with ScriptedController() as controller:
        controller.report_status = 503
        with Example(bin_dir, tmp_path, f"controller={controller.url}") as example:
            example.request("/a", "/a", "/b")
            wait_until(lambda: len(controller.attempts) >= 4, "retries")
            times, keys, bodies = zip(*controller.attempts[:4])
            controller.report_status = 204
        assert len(set(keys)) == 1 and all(body == bodies[0] for body in bodies)
        assert times[3] - times[2] >= 0.5
        assert controller.counts() == {"/a": 2, "/b": 1}


def test_it_speaks_tokens_and_verifies_the_certificate(bin_dir, tmp_path, start_daemon):
    certificate, key = make_certificate(tmp_path / "controller")
    admin, router = "a" * 32, "r" * 32
    (tmp_path / "tokens").write_text(f"admin {admin}\nrouter {router} r1\n")
    (tmp_path / "tokens").chmod(0o600)
    daemon = planned(start_daemon("--token-file", tmp_path / "tokens", "--tls-cert", certificate,
                                  "--tls-key", key, token=admin, ca_file=certificate))
    token = tmp_path / "token"
    token.write_text("w" * 32)
    options = f"controller={daemon.url}", f"token-file={token}"

    with Example(bin_dir, tmp_path, *options) as example:
        example.wait_for_log("is not trusted")
        example.kill()
    with Example(bin_dir, tmp_path, *options, f"ca-file={certificate}") as example:
        example.request("/a")
        example.wait_for_log("HTTP 401")
        assert not example.tables()
        token.write_text(router + "\r\n")
        wait_until(example.tables, "the table")
    assert daemon.demand("/a")["total"] == 1
    assert router not in example.log and "w" * 32 not in example.log
