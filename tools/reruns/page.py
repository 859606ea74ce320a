"""Claims, their verdicts, and the page and plots that show them."""

from __future__ import annotations

import enum
import math
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Sequence

from matplotlib.figure import Figure  # type: ignore

from reruns.lab import Results

INTRODUCTION = """\
# The papers, rerun

`./dev papers` repeats each paper's main comparison with `placectl generate`, `solve` and
`simulate`, and writes this page. Every run is seeded. Where a paper leaves a setting open, its
section says what we chose. A gain is the difference as a share of the other method's figure.

A claim holds **in part** if the method wins, but by less than the paper says, or only in most
settings. The solvers themselves are described in [solvers.md](solvers.md).
"""

# Told apart with any colour vision, and by their markers in print.
COLOURS = ["#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555"]
MARKERS = "osD^vPX"
ONE_ROW_MAX = 3


class Verdict(enum.Enum):
    HELD = "yes"
    IN_PART = "in part"
    FAILED = "no"


@dataclass(frozen=True)
class Claim:
    text: str
    figure: str
    verdict: Verdict


@dataclass(frozen=True)
class Panel:
    """One line for each method of `results`, which has an element for each of `xs`."""

    title: str
    x_label: str
    xs: Sequence[float]
    results: Sequence[Results]
    metric: str
    y_label: str
    log_x: bool = False


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    setting: str
    claims: Sequence[Claim]
    panels: Sequence[Panel]
    remarks: str = ""


def gain(results: Results, method: str, other: str, metric: str = "mean_cost") -> float:
    """Above 0 where `method` is the better one."""
    change: float = results[method][metric] / results[other][metric] - 1
    return -change if metric == "mean_cost" else change


def span(gains: Iterable[float]) -> str:
    ordered = sorted(gains)
    return f"{ordered[0]:.1%} to {ordered[-1]:.1%}".replace("-", "−")


def wins(gains: Sequence[float]) -> str:
    return f"{sum(value > 0 for value in gains)} of {len(gains)} settings"


def judge(gains: Sequence[float], as_large_as_claimed: bool = True) -> Verdict:
    won = sum(value > 0 for value in gains)
    if won == len(gains) and as_large_as_claimed:
        return Verdict.HELD
    return Verdict.IN_PART if 2 * won > len(gains) else Verdict.FAILED


def _plot(panels: Sequence[Panel], path: Path) -> None:
    columns = len(panels) if len(panels) <= ONE_ROW_MAX else math.ceil(len(panels) / 2)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(10.5, 3 * rows + 0.5), layout="constrained")
    methods = list(dict.fromkeys(method for panel in panels for method in panel.results[0]))
    lines = {}
    for place, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, place + 1)
        for method in panel.results[0]:
            style = methods.index(method)
            lines[method], = axes.plot(
                panel.xs, [results[method][panel.metric] for results in panel.results],
                color=COLOURS[style], marker=MARKERS[style], markersize=4,
                linewidth=2 if style == 0 else 1, zorder=3 if style == 0 else 2)
        axes.set_title(panel.title, fontsize=10)
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
        axes.set_xscale("log" if panel.log_x else "linear")
        axes.set_xticks(panel.xs, [f"{x:g}" for x in panel.xs])
        axes.minorticks_off()
        axes.grid(color="#e6e6e6")
        axes.spines[["top", "right"]].set_visible(False)
    strip = 0.4 / figure.get_figheight()
    figure.get_layout_engine().set(rect=(0, strip, 1, 1 - strip))
    figure.legend(lines.values(), lines.keys(), loc="lower center", ncol=len(lines), frameon=False)
    figure.savefig(path, dpi=90, metadata={"Software": None})


def _paragraphs(text: str) -> list[str]:
    return [textwrap.fill(" ".join(paragraph.split()), 100, break_on_hyphens=False) + "\n"
            for paragraph in textwrap.dedent(text).split("\n\n") if paragraph.strip()]


def write_page(sections: Sequence[Section], folder: Path) -> Path:
    (folder / "papers").mkdir(parents=True, exist_ok=True)
    table = "| The paper's claim | Our figure | Held |\n|---|---|---|\n" + "".join(
        f"| {claim.text} | {claim.figure} | **{claim.verdict.value}** |\n"
        for section in sections for claim in section.claims)
    blocks = [INTRODUCTION, table]
    for section in sections:
        picture = f"papers/{section.name}.png"
        _plot(section.panels, folder / picture)
        blocks += [f"## {section.title}\n", *_paragraphs(section.setting),
                   f"![The comparisons of {section.title}]({picture})\n",
                   *_paragraphs(section.remarks)]
    page = folder / "papers.md"
    page.write_text("\n".join(blocks), encoding="utf-8")
    return page
