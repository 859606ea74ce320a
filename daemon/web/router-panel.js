/* One router: how it is doing, and the table that it should hold. */
import { activate, drain } from "./actions.js";
import { linkTo } from "./choice.js";
import { standingOf } from "./conditions.js";
import { html } from "./dom.js";
import { ago, amount, clock, percent, plural, whole } from "./format.js";
import { actionButton } from "./preview.js";
import { badge, facts, filterBox, note, remainder, table, warningList } from "./widgets.js";

const ROWS_MAX = 200;

let filter = { router: "", text: "" };

/** @param {Router} router */
function versions({ wanted, applied }) {
  if (wanted.table === null) return "none yet";
  if (applied.table === null) return `${wanted.table}, not acknowledged`;
  if (applied.table !== wanted.table) return `${wanted.table}, but it has ${applied.table}`;
  return `${wanted.table}, ${applied.filled === wanted.table ? "applied and filled" : "applied"}`;
}

/** @param {Router} router @param {Unit} unit @param {Table} [contents] */
function status(router, unit, contents) {
  const { capacity, drain: draining, last_error: error } = router;
  const used = unit === "items" ? whole(router.used) : amount(router.used, unit);
  return facts([
    ["Cache", capacity > 0 ? `${used} of ${amount(capacity, unit)} placed` : "none"],
    !!contents?.dynamic && ["Reactive", amount(contents.dynamic, unit)],
    ["Load", `${percent(router.load)} of all requests`],
    ["Table", versions(router)],
    ["Last report", ago(router.last_report)],
    !!draining && [
      "Drain",
      `${plural(draining.left, "copy", "copies")} left, until ${clock(draining.deadline)} at most`,
    ],
    !!error && ["Last error", `${ago(router.last_error_time)}: ${error}`],
    !!router.address && ["Address", router.address],
    ...Object.entries(router.labels),
  ]);
}

/** @param {string} router @param {Table} contents @param {() => void} redraw */
function holdings(router, { cache, unit }, redraw) {
  if (cache.length === 0) return note("Its table is empty.");
  const text = filter.router === router ? filter.text : "";
  const found = cache.filter(({ name }) => name.includes(text));
  const sized = unit === "bytes";
  return [
    html(
      "div",
      { class: "heading" },
      html("h3", {}, plural(cache.length, "name")),
      filterBox("Filter names", text, (typed) => {
        filter = { router, text: typed };
        redraw();
      }),
    ),
    table(
      ["Most valuable first", sized ? ">Size" : ""],
      found
        .slice(0, ROWS_MAX)
        .map(({ name, size }) => [name, linkTo("name", name), sized && amount(size, unit)]),
    ),
    remainder(ROWS_MAX, found.length, "Filter to find one."),
  ];
}

/** @param {Snapshot} snapshot @param {string} id @param {Detail | null} detail
 * @param {() => void} redraw */
export function routerPanel(snapshot, id, detail, redraw) {
  const router = snapshot.routers.find((other) => other.id === id);
  if (!router) return note("The topology has no such router.");
  const active = router.state === "active";
  return [
    html(
      "div",
      { class: "heading" },
      badge(standingOf(router)),
      snapshot.status.plan &&
        (router.capacity > 0 || !active) &&
        actionButton(snapshot, active ? "Drain…" : "Activate…", active ? drain(id) : activate(id)),
    ),
    warningList(router.why ? [router.why] : []),
    status(router, snapshot.status.topology?.unit ?? "items", detail?.table),
    detail?.table ? holdings(id, detail.table, redraw) : note(detail?.error ?? "Loading…"),
  ];
}
