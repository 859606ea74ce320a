/* The copies that a plan adds and removes. */
import { html } from "./dom.js";
import { plural, whole } from "./format.js";
import { muted, remainder, table } from "./widgets.js";

const ROUTERS_MAX = 50;
const NAMES_MAX = 3;

/** @typedef {(kind: "router" | "name", text: string) => Child} Mention */

/** @param {Plan} plan */
export function changeCounts({ changes: { added, removed } }) {
  if (added + removed === 0) return "No copy is added or removed.";
  return `${plural(added, "copy", "copies")} added, ${whole(removed)} removed.`;
}

/** @param {string[]} names @param {string} tone @param {Mention} mention */
function nameList(names, tone, mention) {
  return [
    names
      .slice(0, NAMES_MAX)
      .map((name) => html("div", { class: `change ${tone}` }, mention("name", name))),
    names.length > NAMES_MAX && muted(`and ${whole(names.length - NAMES_MAX)} more`),
  ];
}

/** The routers that change most come first.
 * @param {ChangesByRouter} diff @param {Mention} mention */
export function changeTable(diff, mention) {
  const routers = Object.entries(diff);
  routers.sort(([, a], [, b]) => b.add.length + b.remove.length - a.add.length - a.remove.length);
  return html(
    "div",
    { class: "changes" },
    routers.length > 0 &&
      table(
        ["Router", "Added", "Removed"],
        routers
          .slice(0, ROUTERS_MAX)
          .map(([id, { add, remove }]) => [
            id,
            mention("router", id),
            nameList(add, "added", mention),
            nameList(remove, "removed", mention),
          ]),
      ),
    remainder(ROUTERS_MAX, routers.length),
  );
}
