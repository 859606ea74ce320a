/* One name: its demand, its copies, whom each serves, and why there are not more. */
import { pin, unpin } from "./actions.js";
import { linkTo } from "./choice.js";
import { byId, html } from "./dom.js";
import { amount, duration, number, plural, whole } from "./format.js";
import { huesOf } from "./markers.js";
import { actionButton, openPreview } from "./preview.js";
import { badge, button, facts, muted, note, remainder, table } from "./widgets.js";

const ROWS_MAX = 100;

/** @param {Explanation} explanation */
function summary({ demand, size, copies, next, why }) {
  const period = demand.seconds ? ` in ${duration(demand.seconds)}` : "";
  const askers = plural(Object.keys(demand.routers).length, "router");
  return facts([
    ["Demand", `${plural(demand.total, "request")}${period}, from ${askers}`],
    size !== null && ["Size", amount(size, "bytes")],
    ["Copies", whole(copies.length)],
    [copies.length > 0 ? "Why no more" : "Why none", why],
    next !== null && [
      "Next best",
      [
        linkTo("router", next.router),
        ` would save ${number(next.saving)}`,
        next.displaced ? `, and oust what saves ${number(next.displaced)}` : "",
      ],
    ],
  ]);
}

/** @param {string} id @param {Map<string, string>} hues */
function holder(id, hues) {
  return [html("i", { class: `swatch ${hues.get(id) ?? "uncached"}` }), linkTo("router", id)];
}

/** @param {Explanation} explanation @param {Map<string, string>} hues */
function copyTable({ copies }, hues) {
  const best = [...copies].sort((a, b) => b.saving - a.saving).slice(0, ROWS_MAX);
  return html(
    "div",
    { id: "copies" },
    best.length > 0 &&
      table(
        ["Copy at", ">Requests", ">Cost saved"],
        best.map(({ router, pinned, requests, saving }) => [
          router,
          [holder(router, hues), " ", pinned && badge("pinned", "draining")],
          whole(requests),
          number(saving),
        ]),
      ),
    remainder(ROWS_MAX, copies.length),
  );
}

/** @param {Explanation} explanation @param {Serving} serving @param {Map<string, string>} hues */
function servingTable({ demand }, serving, hues) {
  const requests = new Map(Object.entries(demand.routers));
  const served = Object.entries(serving.routers);
  served.sort(([a], [b]) => (requests.get(b) ?? 0) - (requests.get(a) ?? 0));
  return html(
    "div",
    { id: "served" },
    table(
      ["Asked at", "Served by", ">Requests", ">Cost"],
      served.slice(0, ROWS_MAX).map(([id, { cache, origin, cost }]) => [
        id,
        linkTo("router", id),
        cache === null ? muted("origin at ", linkTo("router", origin)) : holder(cache, hues),
        whole(requests.get(id) ?? 0),
        number(cost),
      ]),
    ),
    remainder(ROWS_MAX, served.length),
  );
}

/** @param {Snapshot} snapshot @param {string} name */
function pinControls(snapshot, name) {
  const { policy, routers } = snapshot;
  const options = routers
    .filter(({ capacity }) => capacity > 0)
    .map(({ id }) => html("option", { value: id, "data-key": id }, `at ${id}`));
  const previewPin = () => {
    const { value } = /** @type {HTMLSelectElement} */ (byId("pin-router"));
    openPreview(snapshot, pin(policy, name, value || null));
  };
  return html(
    "div",
    { class: "buttons" },
    button("Pin…", previewPin),
    html(
      "select",
      { id: "pin-router", "aria-label": "Where to pin it" },
      html("option", { value: "" }, "at every cache"),
      options,
    ),
    policy.body.rules.some((rule) => rule.pin === name) &&
      actionButton(snapshot, "Unpin…", unpin(policy, name)),
  );
}

/** @param {Snapshot} snapshot @param {string} name @param {Detail | null} detail */
export function namePanel(snapshot, name, detail) {
  if (!detail?.explanation || !detail.serving) return note(detail?.error ?? "Loading…");
  const hues = huesOf(detail.serving);
  return [
    summary(detail.explanation),
    snapshot.status.role === "admin" && pinControls(snapshot, name),
    copyTable(detail.explanation, hues),
    servingTable(detail.explanation, detail.serving, hues),
  ];
}
