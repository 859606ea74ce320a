"""The product installed outside the checkout, from the packages and by cmake --install."""
import json
import pathlib
import subprocess

import pytest

from harness import Daemon, line_topology

ROOT = pathlib.Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.release


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_the_packages(root):
    packages = run(ROOT / "tools/package", root.parent / "packages").split()
    assert "libigraph" in run("dpkg-deb", "--field", packages[0], "Depends")
    assert "libigraph" not in run("dpkg-deb", "--field", packages[1], "Depends")
    # dpkg keeps its records inside the root, and the scripts heed DPKG_ROOT.
    for folder in "var/lib/dpkg", "etc":
        (root / folder).mkdir(parents=True)
    run("fakeroot", "dpkg", f"--root={root}", f"--log={root}/dpkg.log", "--force-depends",
        "--force-script-chrootless", "--force-bad-path", "--install", *packages)
    users = [line.split(":")[0] for line in (root / "etc/passwd").read_text().splitlines()]
    assert sorted(users) == ["placement-agent", "placementd"]
    return root / "usr", "/usr"


def by_cmake(root):
    run("cmake", "--install", ROOT / "build", "--prefix", root)
    return root, root


@pytest.mark.parametrize("install", [from_the_packages, by_cmake])
def test_it_runs_its_main_job(install, tmp_path):
    prefix, final_prefix = install(tmp_path / "root")
    for name, section in ("placementd", 8), ("placement-agent", 8), ("placectl", 1):
        assert list(prefix.glob(f"share/man/man{section}/{name}.{section}*"))
        assert (prefix / "share/bash-completion/completions" / name).exists()
    unit = (prefix / "lib/systemd/system/placementd.service").read_text()
    assert f"ExecStart={final_prefix}/bin/placementd\n" in unit
    assert run(prefix / "bin/placement-agent", "--version").startswith("placement-agent ")

    daemon = Daemon(prefix / "bin", tmp_path / "state").start()
    try:
        daemon.put("/v1/topology", line_topology(routers=1))
        daemon.report("r1", {"/a": 30, "/b": 20, "/c": 1})
        run(prefix / "bin/placectl", "solve-now", "--url", daemon.url, cwd="/")
        table = run(prefix / "bin/placectl", "table", "r1", "--json", "--url", daemon.url)
        assert [item["name"] for item in json.loads(table)["cache"]] == ["/a", "/b"]
        assert "openapi" in daemon.get("/openapi.yaml").text
    finally:
        daemon.stop()
