/* How a router is doing, in the one word that the map, the list and the verdict agree on. */

/** Gravest first. */
const STANDINGS = ["failing", "silent", "down", "behind", "draining", "filling", "ok", "unused"];

/** A drain is a state, not a condition, but it matters more than a table on its way.
 * @param {Router} router */
export function standingOf({ state, condition }) {
  const minor = STANDINGS.indexOf(condition) > STANDINGS.indexOf("draining");
  return state === "draining" && minor ? state : condition;
}

/** @param {Router} a @param {Router} b */
export function gravestFirst(a, b) {
  return STANDINGS.indexOf(standingOf(a)) - STANDINGS.indexOf(standingOf(b));
}

/** @param {Router[]} routers @returns {[string, number][]} gravest first, without zeros */
export function countStandings(routers) {
  const standings = routers.map(standingOf);
  return STANDINGS.flatMap((standing) => {
    const count = standings.filter((other) => other === standing).length;
    return count > 0 ? [[standing, count]] : [];
  });
}
