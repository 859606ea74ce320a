/* The first thing that an operator reads: whether all is well, and what the caches save. */
import { secondsSince } from "./api.js";
import { countStandings } from "./conditions.js";
import { byId, html, render } from "./dom.js";
import { ago, duration, number, percent, plural, whole } from "./format.js";
import { badge, muted, warningList } from "./widgets.js";

/** How long routers may take to follow a plan before it is worth a warning. */
const ROLLOUT_S = 30;

/** Every router is behind for a moment after each plan. These have had time to catch up.
 * @param {Snapshot} snapshot */
function countLate({ routers, plans }) {
  const due = plans.find(({ created }) => secondsSince(created) > ROLLOUT_S);
  if (!due) return 0;
  /** @param {Router} router */
  const lacksDueTable = ({ applied, wanted }) =>
    applied.table === null ||
    (applied.table !== wanted.table && Number(wanted.table) <= due.version);
  const behind = routers.filter(({ condition }) => condition === "behind");
  return (due === plans[0] ? behind : behind.filter(lacksDueTable)).length;
}

/** @param {Snapshot} snapshot @returns {[tone: string, verdict: string, cause?: string | null]} */
function judge(snapshot) {
  const { store, rounds, topology, plan, routers } = snapshot.status;
  const late = countLate(snapshot);
  if (!store.up) return ["bad", "The store is unavailable", store.error];
  if (!topology) return ["idle", "Waiting for a topology"];
  if (!plan) return ["idle", "Waiting for the first plan", rounds.error];
  if (rounds.error) return ["bad", "The last round failed", rounds.error];
  if (routers.failing) return ["bad", `${plural(routers.failing, "router")} failing`];
  if (routers.silent) return ["warn", `${plural(routers.silent, "router")} silent`];
  if (routers.down) return ["warn", `${plural(routers.down, "router")} down`];
  if (late) return ["warn", `${plural(late, "router")} behind`];
  if (rounds.paused) return ["warn", "Solving is paused"];
  if (plan.warnings.length > 0) return ["warn", "The plan has warnings"];
  return ["good", routers.behind ? "Healthy, rolling out a plan" : "Healthy"];
}

/** @param {Status} status */
function schedule({ rounds, plan }) {
  const inForce = plan ? `Plan ${plan.version}, published ${ago(plan.created)} · ` : "";
  if (rounds.solving) return `${inForce}Solving now`;
  if (rounds.paused) return `${inForce}Paused`;
  return rounds.next_in_s === null ? "" : `${inForce}Next round in ${duration(rounds.next_in_s)}`;
}

/** @param {string} tone @param {string} verdict @param {Child[]} rest */
function showVerdict(tone, verdict, ...rest) {
  byId("health").className = `card ${tone}`;
  render(byId("health"), html("strong", { id: "verdict", role: "status" }, verdict), rest);
  document.title = `${verdict} · placementd`;
}

/** @param {Snapshot} snapshot */
export function showHealth(snapshot) {
  const [tone, verdict, cause] = judge(snapshot);
  const counts = countStandings(snapshot.routers).map(([standing, count]) =>
    badge(`${whole(count)} ${standing}`, standing),
  );
  showVerdict(
    tone,
    verdict,
    html("span", { class: "buttons" }, counts),
    html("span", { class: "muted schedule" }, schedule(snapshot.status)),
    warningList([...(cause ? [cause] : []), ...(snapshot.status.plan?.warnings ?? [])]),
  );
}

/** @param {string} cause */
export function showOutage(cause) {
  showVerdict("bad", "Not up to date", muted(`${cause} Trying again.`));
}

export function showSignedOut() {
  showVerdict("idle", "A token is needed");
}

/** @param {string} label @param {string} value @param {string} remark */
function figure(label, value, remark) {
  return html("div", { class: "card" }, html("h2", {}, label), html("b", {}, value), muted(remark));
}

/** @param {Plan} plan */
export function showFigures({ metrics, metrics_stale: stale }) {
  const { mean_cost: cost, no_cache_cost: uncached } = metrics;
  render(
    byId("figures"),
    figure(
      "Cost saved",
      percent(uncached > 0 ? 1 - cost / uncached : 0),
      `of ${number(uncached)} per request with no caches`,
    ),
    figure(
      "Cost per request",
      number(cost),
      stale ? "before the last repair" : `over ${number(metrics.mean_hops)} hops on average`,
    ),
    figure("Hit ratio", percent(metrics.hit_ratio), "of requests are served by a cache"),
    figure(
      "Gap to the best possible",
      `≤ ${percent(Math.ceil(1000 * metrics.gap - 1e-6) / 1000)}`,
      `no placement costs less than ${number(metrics.lower_bound)}`,
    ),
  );
}
