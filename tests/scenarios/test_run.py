"""`./dev run`, as a newcomer meets it."""
import json
import re
import signal
import socket
import subprocess

import pytest

from described import ROOT
from harness import PATIENCE_S, clean_environment, wait_until
from manual import check_examples

pytestmark = pytest.mark.release
RUN = ROOT / "tools" / "run"


@pytest.fixture
def run(bin_dir, tmp_path):
    """Starts the tool with its temporary files in tmp_path."""
    processes = []

    def start(port):
        environment = clean_environment(PLACEMENTD_BUILD=str(bin_dir.parent), TMPDIR=str(tmp_path))
        processes.append(subprocess.Popen([RUN, "--port", str(port)], env=environment, text=True,
                                          stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        return processes[-1]

    yield start
    for process in processes:
        process.terminate()
        process.communicate(timeout=PATIENCE_S)


def read_greeting(process):
    text = ""
    while "Ctrl-C" not in text:
        line = process.stdout.readline()
        assert line, process.stderr.read()
        text += line
    return text, re.search(r"dashboard is at (\S+)/", text)[1]


def curl(line):
    return json.loads(subprocess.run(f"{line} --silent --fail --noproxy '*'", shell=True,
                                     check=True, capture_output=True).stdout)


def test_it_prints_scores_and_lines_that_work_and_the_routers_live(run):
    text, url = read_greeting(run(0))
    scores = {name: float(cost) for name, cost in re.findall(r"^  ([a-z ]+?) +(\d+\.\d+)", text,
                                                             re.MULTILINE)}
    for solver in "lagrange", "cpat", "greedy", "lam":
        assert scores["lower bound"] <= scores[solver] < scores["no caches"]

    def routers_have_a_plan_after(version):
        status = curl(f"curl {url}/v1/status")
        return status["plan"]["version"] > version and \
            status["routers"]["ok"] == status["topology"]["nodes"]

    opening = curl(f"curl {url}/v1/plans/current")["version"]
    wait_until(lambda: routers_have_a_plan_after(opening), "a scheduled plan to be acknowledged")
    lines = re.findall(r"curl .*", text)
    assert len(lines) >= 3 and all(curl(line) for line in lines)


def test_the_readmes_examples_print_what_they_show(run, bin_dir, tmp_path):
    _, url = read_greeting(run(0))
    (tmp_path / "build").symlink_to(bin_dir.parent)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    check_examples((ROOT / "README.md").read_text().replace("http://127.0.0.1:7430", url), tmp_path)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_nothing_behind(run, tmp_path, number):
    process = run(0)
    _, url = read_greeting(process)
    assert list(tmp_path.iterdir())
    process.send_signal(number)
    assert process.wait(PATIENCE_S) == 0
    assert process.stderr.read() == ""
    assert not list(tmp_path.iterdir())
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", int(url.rsplit(":", 1)[1])))


def test_a_taken_port_is_named(run, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as occupant:
        port = occupant.getsockname()[1]
        process = run(port)
        assert process.wait(PATIENCE_S) == 1
    assert f"port {port} is taken" in process.stderr.read()
    assert not list(tmp_path.iterdir())
