"""The agent with a command and a stream of names in place of nginx, and how it is shipped."""
import json
import os
import pathlib
import shlex
import subprocess

import pytest

from caches import Process
from harness import line_topology, wait_until
from scripted import ScriptedController

ROOT = pathlib.Path(__file__).resolve().parents[2]


def make_agent(bin_dir, tmp_path, url):
    return Process(tmp_path / "agent.out", bin_dir / "placement-agent", "--controller", url,
                   "--router", "r1", "--report-interval", 0.1)


def changes_in(file):
    return [json.loads(line) for line in file.read_text().splitlines()]


@pytest.mark.threads
def test_the_changes_add_up_to_the_daemons_documents(bin_dir, tmp_path, start_daemon):
    daemon = start_daemon()
    daemon.put("/v1/topology", line_topology())
    daemon.patch("/v1/policy", {"paused": True, "demand": "observed"})
    file = tmp_path / "changes"

    def is_level():
        held = {"table": {}, "routes": {}, "enc": {}}
        for change in changes_in(file) if file.exists() and file.read_text()[-1:] == "\n" else []:
            change["table"]["add"] = {entry["name"]: entry for entry in change["table"]["add"]}
            for kind in held.keys() & change.keys():
                held[kind] |= change[kind]["add"]
                for name in change[kind]["remove"]:
                    del held[kind][name]
        return held == {
            "table": {entry["name"]: entry for entry in daemon.table("r1")["cache"]},
            "routes": daemon.get("/v1/routers/r1/routes").json["routes"],
            "enc": daemon.get("/v1/routers/r1/enc").json["enc"]}

    with make_agent(bin_dir, tmp_path, daemon.url) as agent:
        agent.start("--enc", "--command", f"cat >> {shlex.quote(str(file))}")
        for step in range(4):
            daemon.report("r1", {f'ccnx:/$(id) "{step}"/{number}': 10 ** step + number
                                 for number in range(3)})
            daemon.solve()
            wait_until(is_level, "the changes")
        version = daemon.table("r1")["version"]
        wait_until(lambda: daemon.get("/v1/routers/r1").json["applied"]["filled"] == version)
    assert [change["full"] for change in changes_in(file)][:2] == [True, False]


def test_a_failing_command_is_reported_and_then_given_everything(bin_dir, tmp_path):
    script, file = tmp_path / "script", tmp_path / "changes"
    working = f"cat >> {shlex.quote(str(file))}"
    with ScriptedController() as controller, make_agent(bin_dir, tmp_path, controller.url) as agent:
        script.write_text(working)
        agent.start("--command", f"sh {shlex.quote(str(script))}")
        controller.fill(["/a"])
        controller.fill(["/a"])
        assert len(changes_in(file)) == 1

        script.write_text("echo disk full >&2; exit 3")
        controller.publish(["/a", "/b"])
        controller.wait_for_error("table 3 is not in force: the command exited with 3: disk full")
        assert controller.status["table"] == 2
        script.write_text(working)
        controller.wait_for("filled")
        assert "error" not in controller.status
    last = changes_in(file)[-1]
    assert last["full"] and [entry["name"] for entry in last["table"]["add"]] == ["/a", "/b"]


def test_names_come_from_standard_input_until_it_ends(bin_dir, tmp_path):
    with ScriptedController() as controller, make_agent(bin_dir, tmp_path, controller.url) as agent:
        agent.start("--command", "true", "--names", "-", "--state-dir", tmp_path / "state",
                    stdin=subprocess.PIPE)
        with agent.running.stdin as names:
            names.write(b"\xef\xbb\xbf/a\r\n\n/a\t1200\n/a\t-\tpeer\n/bad\xff\n/b\tbig\n/\0b\0\n/c")
            names.flush()
            wait_until(lambda: controller.counts()["/a"] == 2)
        assert agent.wait() == 0
        assert "lines not counted: 3; the last because it has a zero byte" in agent.log
        agent.start("--command", "true", "--state-dir", tmp_path / "state")
        agent.wait_for_log("without --names")
        wait_until(lambda: controller.counts() == {"/a": 2, "/c": 1}, "the last line")
        assert controller.sizes() == {"/a": 1200}


def test_a_named_pipe_outlives_its_writers(bin_dir, tmp_path):
    pipe = tmp_path / "names"
    os.mkfifo(pipe)
    with ScriptedController() as controller, make_agent(bin_dir, tmp_path, controller.url) as agent:
        agent.start("--command", "true", "--names", pipe)
        agent.wait_for_log("following the plan")
        for count in 1, 2:
            pipe.write_text("/a\n")
            wait_until(lambda: controller.counts() == {"/a": count})


def test_it_links_nothing_that_only_the_controller_needs(bin_dir):
    for file in bin_dir / "placement-agent", bin_dir.parent / "lib" / "libplacementd-client.so":
        libraries = subprocess.run(["ldd", file], capture_output=True, text=True).stdout
        assert "libcurl" in libraries
        assert not [name for name in ("igraph", "microhttpd", "sqlite", "libpq")
                    if name in libraries]


@pytest.mark.parametrize("name", ["placement-agent.service", "placement-nginx.service"])
def test_systemd_accepts_the_unit(bin_dir, tmp_path, name):
    unit = tmp_path / name
    unit.write_text((ROOT / "systemd" / name).read_text().replace(
        "=/usr/bin/placement", f"={bin_dir}/placement"))
    for check in (["verify", "--recursive-errors=no", "--man=no"],
                  ["security", "--offline=true", "--threshold=25"]):
        done = subprocess.run(["systemd-analyze", *check, unit], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
