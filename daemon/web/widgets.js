/* Small pieces that several panels share. */
import { html, svg } from "./dom.js";
import { percent, whole } from "./format.js";

/** @param {Child} title @param {Child[]} aside */
export function heading(title, ...aside) {
  return html("div", { class: "heading" }, html("h2", {}, title), aside);
}

/** @param {Child[]} children */
export function muted(...children) {
  return html("span", { class: "muted" }, children);
}

/** @param {Child[]} children */
export function note(...children) {
  return html("p", { class: "muted" }, children);
}

/** @param {string} label @param {() => void} onclick @param {Attributes} attributes */
export function button(label, onclick, attributes = {}) {
  return html("button", { type: "button", onclick, ...attributes }, label);
}

/** @param {string} word @param {string} tone a class of theme.css */
export function badge(word, tone = word) {
  return html("span", { class: `badge ${tone}` }, word);
}

/** @param {number} share */
export function bar(share, tone = "ok") {
  return svg(
    "svg",
    { class: `bar ${tone}`, "aria-hidden": "true" },
    svg("rect", { width: percent(Math.min(share, 1)), height: "100%" }),
  );
}

/** @param {([string, Child] | false)[]} pairs */
export function facts(pairs) {
  const items = pairs.map(
    (pair) => pair && [html("dt", {}, html("bdi", {}, pair[0])), html("dd", {}, pair[1])],
  );
  return html("dl", {}, items);
}

/**
 * @param {string[]} columns titles; those of numbers begin with ">", and align right
 * @param {[string, ...Child[]][]} rows each a key, and then its cells
 */
export function table(columns, rows) {
  const alignments = columns.map((title) => (title.startsWith(">") ? "number" : null));
  const titles = columns.map((title, at) =>
    html("th", { scope: "col", class: alignments[at] }, title.replace(">", "")),
  );
  const body = rows.map(([key, ...cells]) =>
    html(
      "tr",
      { "data-key": key },
      cells.map((cell, at) => html("td", { class: alignments[at] }, cell)),
    ),
  );
  return html("table", {}, html("thead", {}, html("tr", {}, titles)), html("tbody", {}, body));
}

/** @param {Child[]} children */
export function scroller(...children) {
  return html("div", { class: "scroller" }, children);
}

/** Says so if a list was cut. @param {number} shown @param {number} total */
export function remainder(shown, total, advice = "") {
  return total > shown && note(`And ${whole(total - shown)} more. ${advice}`);
}

/** @param {string} label @param {string} value @param {(text: string) => void} changed */
export function filterBox(label, value, changed) {
  return html("input", {
    type: "search",
    class: "filter",
    value,
    placeholder: label,
    "aria-label": label,
    oninput: (event) => changed(event.target.value),
  });
}

/** @param {string[]} warnings */
export function warningList(warnings) {
  const items = warnings.map((warning) => html("li", {}, warning));
  return items.length > 0 && html("ul", { class: "warnings" }, items);
}
