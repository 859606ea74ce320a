"""placectl against a running daemon, its completion, and the manual pages."""
import json
import pathlib
import subprocess

import pytest

from harness import free_port, line_topology

ROOT = pathlib.Path(__file__).resolve().parents[2]


@pytest.fixture
def solved(start_daemon):
    """r1 holds /a and r2 holds /b."""
    daemon = start_daemon()
    daemon.put("/v1/topology", line_topology(routers=2, capacity=1))
    daemon.patch("/v1/policy", {"demand": "observed"})
    daemon.report("r1", {"/a": 60, "/c d&": 10})
    daemon.report("r2", {"/b": 30})
    daemon.solve()
    return daemon


@pytest.fixture
def ctl(placectl, solved):
    def run(*arguments, **options):
        return placectl(*arguments, env={"PLACECTL_URL": solved.url}, **options)
    return run


def rows(done):
    return [line.split() for line in done.stdout.splitlines()]


def test_status_says_what_to_do_next(placectl, start_daemon, tmp_path):
    url = start_daemon().url
    assert "placectl topology set" in placectl("status", "--url", url).stdout
    (tmp_path / "links.csv").write_text("source,target\na,b\n")
    done = placectl("topology", "set", tmp_path / "links.csv", "--capacity", 3, "--origin", "b",
                    "--url", url)
    assert rows(done)[1][:4] == ["2", "1", "2", "1"]
    assert "no plan yet" in placectl("status", "--url", url).stdout
    shown = json.loads(placectl("topology", "show", "--url", url).stdout)
    assert shown["nodes"][0]["capacity"] == 3


def test_tables_for_people(ctl):
    assert "90.00%" in ctl("status").stdout
    assert [row[0] for row in rows(ctl("routers"))] == ["id", "r1", "r2", "origin"]
    assert ["load", "60.00%"] in rows(ctl("routers", "r1"))
    assert rows(ctl("routers", "--condition", "down"))[1:] == []
    assert rows(ctl("table", "r2"))[1] == ["/b", "1"]
    assert ["r1", "10", "(origin)", "7"] in rows(ctl("explain", "/c d&"))
    assert rows(ctl("plans"))[1][2] == "solved"
    assert {"lagrange", "cpat"} < {row[0] for row in rows(ctl("plans", "current")) if row}
    assert ["demand", "observed"] in rows(ctl("policy"))


def test_json_is_the_daemons_own_document(ctl, solved):
    for words, path in ((["table", "r1"], "/v1/routers/r1/table"), (["policy"], "/v1/policy"),
                        (["plans", "current"], "/v1/plans/current")):
        assert json.loads(ctl(*words, "--json").stdout) == solved.get(path).json


def test_dry_runs_change_nothing(ctl, solved, tmp_path):
    def state():
        return [solved.get(path).body for path in ("/v1/policy", "/v1/topology", "/v1/plans")]

    before = state()
    (tmp_path / "net.json").write_text(json.dumps(line_topology(routers=2, capacity=2)))
    assert ["r1", "add", "/b"] in rows(ctl("pin", "/b", "r1", "--dry-run"))
    assert ["r2", "remove", "/b"] in rows(ctl("policy", "budget=1", "--dry-run"))
    assert ["r2", "add", "/a"] in rows(ctl("drain", "r1", "--dry-run"))
    assert "/c d&" in ctl("topology", "set", tmp_path / "net.json", "--dry-run").stdout
    assert "dry run" in ctl("solve-now", "--dry-run").stdout
    assert state() == before


def test_pin_diff_restore_and_resume(ctl, solved):
    first = solved.get("/v1/plans/current").json["version"]
    solved.patch("/v1/policy", {"rules": [{"exclude": "/private/"}]})
    ctl("pin", "/b", "r2")
    ctl("pin", "/b", "r1", "--label", "tier=edge")
    assert solved.get("/v1/policy").json["rules"][1:] == [
        {"pin": "/b", "routers": ["r1"], "labels": {"tier": "edge"}}]
    ctl("solve-now")
    assert ["r1", "add", "/b"] in rows(ctl("diff", first))
    ctl("unpin", "/b")
    assert solved.get("/v1/policy").json["rules"] == [{"exclude": "/private/"}]
    assert "not pinned" in ctl("unpin", "/b", status=1).stderr

    assert ["r1", "add", "/a"] in rows(ctl("restore", first, "--dry-run"))
    ctl("restore", first)
    assert solved.table("r1")["cache"][0]["name"] == "/a"
    assert "paused" in ctl("status").stdout
    for command, paused in ("resume", False), ("pause", True):
        ctl(command)
        assert solved.get("/v1/policy").json["paused"] is paused


def test_states(ctl, solved):
    for command, state in ("drain", "draining"), ("down", "down"), ("activate", "active"):
        assert f"r1 is {state}." in ctl(command, "r1").stdout
        assert solved.get("/v1/routers/r1").json["state"] == state


def test_errors_name_their_cause(ctl, placectl):
    assert "nobody" in ctl("table", "nobody", status=1).stderr
    assert "max_fil" in ctl("policy", "max_fil=1", status=2).stderr
    url = f"http://127.0.0.1:{free_port()}"
    assert url in placectl("status", "--url", url, status=1).stderr


def test_a_routers_error_cannot_drive_the_terminal(ctl, solved):
    solved.put("/v1/routers/r1/status", {"error": "disk \x1b[2J full"})
    shown = ctl("routers").stdout + ctl("routers", "r1").stdout
    assert "full" in shown and "\x1b" not in shown


def test_tokens_come_from_flags_or_the_environment(placectl, start_daemon, tmp_path):
    token = "0123456789abcdef0123456789abcdef"
    (tmp_path / "tokens").write_text(f"admin {token}\n")
    (tmp_path / "token").write_text(f"{token}\n")
    url = start_daemon("--token-file", tmp_path / "tokens").url
    assert "token" in placectl("status", "--url", url, status=1, env={}).stderr
    placectl("status", "--url", url, env={"PLACECTL_TOKEN": token})
    placectl("status", "--url", url, "--token-file", tmp_path / "token",
             env={"PLACECTL_TOKEN": "another"})


@pytest.mark.parametrize("words, offered", [
    ("re", "resume restore"), ("topology c", "convert"), ("drain ams --dr", "--dry-run"),
    ("solve --routing ''", "nearest on-path"), ("solve --routing = on", "on-path"),
    ("solve --topology ''", "")])
def test_bash_completion(bin_dir, words, offered):
    script = (f'source "$1"; COMP_WORDS=(placectl {words});'
              'COMP_CWORD=$((${#COMP_WORDS[@]} - 1));'
              '_placementd_complete "$2"; echo "${COMPREPLY[*]}"')
    done = subprocess.run(["bash", "-c", script, "bash", ROOT / "api/cli/completion.bash",
                           bin_dir / "placectl"], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == offered


@pytest.mark.parametrize("page, phrase", [
    ("placectl.1", "placectl topology convert FILE"), ("placementd.8", "PLACEMENTD_STATE_DIR"),
    ("placement-agent.8", "--controller URL")])
def test_manual_pages_render_cleanly(bin_dir, page, phrase):
    done = subprocess.run(["groff", "-man", "-Tascii", "-P-cbou", "-ww", bin_dir.parent / page],
                          capture_output=True, text=True, check=True)
    assert phrase in done.stdout and done.stderr == ""
