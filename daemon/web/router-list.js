/* Every router, those in trouble first. It is also the keyboard's way to what the map shows. */
import { linkTo } from "./choice.js";
import { gravestFirst, standingOf } from "./conditions.js";
import { percent } from "./format.js";
import { badge, filterBox, heading, muted, note, remainder, scroller, table } from "./widgets.js";

const ROWS_MAX = 100;
const byName = new Intl.Collator("en", { numeric: true });

let filter = "";

/** @param {Router} router */
function matches(router) {
  const words = [router.id, standingOf(router), ...Object.values(router.labels)];
  return words.some((word) => word.toLowerCase().includes(filter.toLowerCase()));
}

/** @param {Router} router @returns {[string, ...Child[]]} */
function row(router) {
  const { id, labels, capacity } = router;
  return [
    id,
    [linkTo("router", id), " ", labels.name !== id && muted(labels.name)],
    badge(standingOf(router)),
    capacity > 0 ? percent(router.fill, 0) : "–",
    capacity > 0 ? percent(router.load) : "–",
  ];
}

/** @param {Snapshot} snapshot @param {() => void} redraw */
export function routerList({ routers }, redraw) {
  const found = routers.filter(matches);
  found.sort((a, b) => gravestFirst(a, b) || byName.compare(a.id, b.id));
  return [
    heading(
      "Routers",
      filterBox("Filter routers", filter, (text) => {
        filter = text;
        redraw();
      }),
    ),
    scroller(
      table(["Router", "Status", ">Fill", ">Load"], found.slice(0, ROWS_MAX).map(row)),
      found.length === 0 && note("No router's id, label or status matches."),
      remainder(ROWS_MAX, found.length, "Filter by id, label or status."),
    ),
  ];
}
