/* The plans: how the solvers scored, what the last one changed, and those before it. */
import { restore } from "./actions.js";
import { changeCounts, changeTable } from "./changes.js";
import { linkTo } from "./choice.js";
import { byId, html, render } from "./dom.js";
import { clock, number, percent, whole } from "./format.js";
import { actionButton } from "./preview.js";
import { badge, bar, heading, muted, note, scroller, table } from "./widgets.js";

/** @param {Candidate} candidate */
function timeTaken({ seconds, cut_short: cutShort }) {
  if (cutShort) return badge("cut short", "silent");
  return seconds < 1 ? `${whole(1000 * seconds)} ms` : `${number(seconds)} s`;
}

/** @param {Plan} plan */
function showSolvers({ candidates, solver: winner, metrics }) {
  /** @param {Candidate} candidate */
  const total = (candidate) => candidate.mean_cost + (candidate.fill_cost ?? 0);
  const ranked = [...candidates].sort((a, b) => total(a) - total(b));
  const longest = Math.max(metrics.no_cache_cost, ...ranked.map(total)) || 1;
  /** @param {string} label @param {number} cost @returns {[string, ...Child[]]} */
  const yardstick = (label, cost) => [
    label, muted(label), bar(cost / longest, "unused"), muted(number(cost)), "", "",
  ];
  /** @param {Candidate} candidate @returns {[string, ...Child[]]} */
  const row = (candidate) => {
    const won = candidate.solver === winner;
    return [
      candidate.solver,
      won ? html("b", {}, `${winner} ✓`) : candidate.solver,
      bar(candidate.mean_cost / longest, won ? "ok" : "rival"),
      number(candidate.mean_cost),
      candidate.fill_cost ? `+${candidate.fill_cost.toFixed(2)}` : "–",
      timeTaken(candidate),
    ];
  };
  render(
    byId("solvers"),
    heading("Solvers", muted("last round, lower is better")),
    table(
      ["Solver", "", ">Cost", ">Fills", ">Time"],
      [
        yardstick("bound", metrics.lower_bound),
        ...ranked.map(row),
        yardstick("no caches", metrics.no_cache_cost),
      ],
    ),
    ranked.length === 0 && note("No solver ran for this plan."),
  );
}

/** @param {Snapshot} snapshot */
function showLastChange({ plans: [plan], diff }) {
  if (!plan) {
    render(byId("last-change"), heading("What changed"), note("The history is unavailable."));
    return;
  }
  const unlisted = plan.version === 1 ? "It is the first plan." : "The names are not listed.";
  render(
    byId("last-change"),
    heading(`What plan ${plan.version} changed`, muted(changeCounts(plan))),
    scroller(diff ? changeTable(diff, linkTo) : note(unlisted)),
  );
}

/** @param {Snapshot} snapshot */
function showHistory(snapshot) {
  /** @param {Plan} plan @returns {[string, ...Child[]]} */
  const row = ({ version, created, cause, solver, metrics, changes }) => [
    String(version),
    String(version),
    clock(created),
    cause === "solved" ? solver : cause,
    number(metrics.mean_cost),
    percent(metrics.hit_ratio),
    `+${whole(changes.added)} −${whole(changes.removed)}`,
    version === snapshot.status.plan?.version
      ? badge("in force", "ok")
      : actionButton(snapshot, "Restore…", restore(version), {
          class: "small",
          "aria-label": `Restore plan ${version}`,
        }),
  ];
  render(
    byId("history"),
    heading("History"),
    scroller(
      table(["Plan", "Time", "By", ">Cost", ">Hits", ">Copies", ">"], snapshot.plans.map(row)),
    ),
  );
}

/** @param {Snapshot} snapshot @param {Plan} inForce */
export function showPlans(snapshot, inForce) {
  showSolvers(inForce);
  showLastChange(snapshot);
  showHistory(snapshot);
}
