"""What the benchmarks share: the standard problems, measuring a command, and printing a table."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Sequence, Union

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("PLACEMENTD_BUILD", "build")
PLACECTL = BUILD / "bin" / "placectl"
SHARED_DATA = ROOT.parent / "shared" / "data"

Word = Union[str, int, float, Path]


@dataclass(frozen=True)
class Run:
    """One finished command."""

    output: str
    seconds: float
    peak_mb: float

    def json(self) -> Any:
        return json.loads(self.output)


@dataclass(frozen=True)
class Problem:
    """A topology and its demand, with any flags that belong to them."""

    topology: Path
    demand: Path
    options: tuple[str, ...] = ()

    @property
    def flags(self) -> list[Word]:
        return ["--topology", self.topology, "--demand", self.demand, *self.options]


def measure(*command: Word) -> Run:
    """Runs a command to its end, for its wall time and peak memory. Exits if it fails."""
    # A child starts with its parent's peak memory, so a small program has to be the parent.
    words = [str(word) for word in command]
    with tempfile.NamedTemporaryFile("r") as usage:
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-o", usage.name, "-f", "%M", *words],
                              capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            sys.exit(f"{' '.join(words)} failed with status {done.returncode}:\n{done.stderr}")
        return Run(done.stdout, seconds, int(usage.read()) * 1024 / 1e6)


def memory_mb(pid: int, field: str = "VmHWM") -> float:
    """Of a running process: its peak, or with VmRSS its present size."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) * 1024 / 1e6


def processor_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def placectl(*arguments: Word) -> Run:
    return measure(PLACECTL, *arguments)


def generated(name: str, *arguments: Word) -> Path:
    """The output of `placectl generate`, kept under the build folder until the arguments change."""
    path = BUILD / "bench" / name
    recipe = path.with_name(f"{name}.recipe")
    words = [str(word) for word in arguments]
    if path.exists() and recipe.exists() and recipe.read_text() == " ".join(words):
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    recipe.unlink(missing_ok=True)
    with path.open("wb") as file:
        subprocess.run([str(PLACECTL), "generate", *words], stdout=file, check=True)
    recipe.write_text(" ".join(words))
    return path


def _scale_free(name: str, routers: int, capacity: int, names: int) -> Problem:
    topology = generated(f"{name}.json", "topology", "--kind", "scale-free", "--attach", 2,
                         "--nodes", routers, "--capacity", capacity, "--origin-cost", 5)
    demand = generated(f"{name}.csv", "demand", "--topology", topology, "--names", names,
                       "--zipf", 0.8, "--requests-per-router", 10_000)
    return Problem(topology, demand)


def medium() -> Problem:
    """200 routers of 250 items, and 100,000 names: 1.4 million entries."""
    return _scale_free("medium", 200, 250, 100_000)


def large() -> Problem:
    """1,000 routers of 1,000 items, and 1,000,000 names."""
    return _scale_free("large", 1_000, 1_000, 1_000_000)


def shared_problem(name: str) -> Problem | None:
    """One of the reference problems, with its own flags; None where that data is absent."""
    folder = SHARED_DATA / "problems" / name
    if not folder.is_dir():
        return None
    options = json.loads((folder / "expected.json").read_text())["options"]
    return Problem(folder / "topology.json", folder / "demand.csv", tuple(options.split()))


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(str(cell) for cell in line) + " |\n" for line in lines)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(markdown_table(headings, rows), flush=True)
