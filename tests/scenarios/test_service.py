"""placementd as a service: its settings, its log, and systemd."""
import json
import pathlib
import re
import signal
import socket
import subprocess
import time
import uuid

import pytest

from harness import PATIENCE_S, line_topology, run_placementd

SYSTEMD = pathlib.Path(__file__).resolve().parents[2] / "systemd"


def test_the_seed_is_only_for_an_empty_store(start_daemon, tmp_path):
    seed = tmp_path / "network.json"
    seed.write_text(json.dumps(line_topology()))
    daemon = start_daemon(env={"PLACEMENTD_TOPOLOGY": str(seed)})
    daemon.patch("/v1/routers/r1", {"capacity": 9})
    assert daemon.restart().get("/v1/routers/r1").json["capacity"] == 9
    seed.unlink()
    assert daemon.restart().get("/v1/routers/r1").json["capacity"] == 9


def test_a_start_that_fails_says_why(bin_dir, start_daemon, tmp_path):
    (tmp_path / "bad.json").write_text('{"nodes": [{"id": "a", "capacity": -1}]}')
    taken = f"127.0.0.1:{start_daemon().port}"
    for settings, status, cause in [({"TOPOLOGY": tmp_path / "bad.json"}, 1, "bad.json"),
                                    ({"STATE_DIR": tmp_path / "bad.json"}, 1, "--state-dir"),
                                    ({"LISTEN": taken}, 1, taken),
                                    ({"THREADS": "many"}, 2, "PLACEMENTD_THREADS")]:
        settings = {"STATE_DIR": tmp_path / "state", "LISTEN": "127.0.0.1:0"} | settings
        env = {f"PLACEMENTD_{name}": str(value) for name, value in settings.items()}
        assert cause in run_placementd(bin_dir, env=env, status=status).stderr


def test_each_event_is_one_line(start_daemon):
    daemon = start_daemon("--log-level", "debug")
    daemon.put("/v1/topology", line_topology())
    daemon.patch("/v1/policy", {"rules": [{"exclude": "/a\u2028b", "routers": ["r1"]}]})
    daemon.report("r1", {"/a": 1})
    daemon.solve()
    daemon.stop()
    assert all(re.fullmatch(r"\d{4}-\S+Z (info|debug): .+\n", line) for line in daemon.lines)
    assert re.search("topology was set.*policy was changed.*published plan 1.*stopped", daemon.log,
                     re.DOTALL)


def test_systemd_is_told_of_each_stage(start_daemon):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        name = f"placementd-test-{uuid.uuid4()}"
        manager.bind("\0" + name)
        manager.settimeout(60)

        def expect(word):
            while word not in (message := manager.recv(4096).decode()):
                assert message == "WATCHDOG=1"

        daemon = start_daemon(env={"NOTIFY_SOCKET": "@" + name, "WATCHDOG_USEC": "1000000"})
        expect("READY=1")
        expect("WATCHDOG=1")
        expect("WATCHDOG=1")
        daemon.signal(signal.SIGHUP)
        expect("RELOADING=1")
        expect("READY=1")
        daemon.signal(signal.SIGTERM)
        expect("STOPPING=1")


# Not under TSan, which defers signals, and can lose one in a flood.
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP], ids=str)
def test_more_signals_do_not_spoil_a_stop(start_daemon, number):
    for _ in range(5):
        daemon = start_daemon()
        daemon.signal(signal.SIGTERM)
        deadline = time.monotonic() + PATIENCE_S
        while daemon.process.poll() is None:
            assert time.monotonic() < deadline, "the daemon did not stop"
            daemon.signal(number)
        daemon.stop()
        assert "info: stopping" in daemon.log


def test_the_unit_is_valid_and_hardened(bin_dir, tmp_path):
    text = (SYSTEMD / "placementd.service").read_text()
    unit = tmp_path / "placementd.service"
    unit.write_text(re.sub("(?m)^ExecStart=.*", f"ExecStart={bin_dir}/placementd", text))
    for check in (["verify", "--man=no", "--recursive-errors=no"],
                  ["security", "--offline=true", "--threshold=15"]):
        done = subprocess.run(["systemd-analyze", *check, unit], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


def test_the_environment_file_names_real_settings(bin_dir):
    text = (SYSTEMD / "placementd.default").read_text()
    usage = run_placementd(bin_dir, "--help").stdout
    variables = re.findall(r"(?m)^#PLACEMENTD_(\w+)=", text)
    assert variables
    for variable in variables:
        assert f"--{variable.lower().replace('_', '-')} " in usage
