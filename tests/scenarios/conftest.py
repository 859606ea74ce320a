"""Fixtures that every scenario may use. The programs come from $PLACEMENTD_BUILD/bin."""
import os
import pathlib
import subprocess

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]

pytest_plugins = ["harness"]
pytest.register_assert_rewrite("manual")


@pytest.fixture(scope="session")
def bin_dir():
    return ROOT / os.environ.get("PLACEMENTD_BUILD", "build") / "bin"


@pytest.fixture(scope="session")
def shared_data():
    """Real topologies, traces and reference results, which are not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data (../shared/data) is absent")
    return folder


@pytest.fixture(scope="session")
def placectl(bin_dir):
    """Runs placectl, checks its exit status, and returns the finished process."""
    def run(*arguments, status=0, **options):
        done = subprocess.run([bin_dir / "placectl", *map(str, arguments)], capture_output=True,
                              text=True, timeout=300, **options)
        assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done
    return run
