/*
 * How the map draws a router, and the legend that says so. A marker has radius 10 until the map
 * scales it by load. Its ring is its fill. Trouble has a sign as well as a colour.
 */
import { standingOf } from "./conditions.js";
import { html, svg } from "./dom.js";

export const MARKER_RADIUS = 10;
const HUES = 8;

/** @type {Record<string, string | undefined>} */
const SIGNS = {
  failing: "M0-4V.5M0 3.6V4",
  silent: "M-3.5 0h7",
  down: "M-3-3 3 3M3-3-3 3",
  behind: "M0-3.5V0l2.5 2",
  draining: "M0-3.5v7M-3 .5l3 3 3-3",
};

/** The class that colours a copy, and all that it serves. @param {Serving} serving */
export function huesOf({ copies }) {
  return new Map(copies.map((id, at) => [id, `hue-${at % HUES}`]));
}

/** @param {string} standing @param {number | null} fill null without a cache */
function shapes(standing, fill, isOrigin = false) {
  const sign = SIGNS[standing];
  return [
    isOrigin && svg("rect", { class: "origin", x: -13, y: -13, width: 26, height: 26, rx: 4 }),
    svg("circle", { class: "disc", r: MARKER_RADIUS }),
    fill !== null &&
      svg("circle", { class: "fill", r: 9, pathLength: 1, "stroke-dasharray": `${fill} 1` }),
    sign && svg("path", { class: "sign", d: sign }),
  ];
}

/** @param {Router} router @param {boolean} isOrigin */
export function markerShapes(router, isOrigin) {
  return shapes(standingOf(router), router.capacity > 0 ? router.fill : null, isOrigin);
}

/** @param {string} label @param {string} classes @param {Child} drawing */
function entry(label, classes, drawing) {
  const group = svg("g", { class: classes }, drawing);
  const icon = svg("svg", { viewBox: "-14 -14 28 28", "aria-hidden": "true" }, group);
  return html("span", {}, icon, label);
}

export function stateLegend() {
  return [
    entry("size: load · ring: fill", "marker ok", shapes("ok", 0.7)),
    entry("origin", "marker unused", shapes("unused", null, true)),
    Object.keys(SIGNS).map((word) => entry(word, `marker ${word}`, shapes(word, 1))),
  ];
}

export function servingLegend() {
  const line = () => svg("path", { d: "M-14 0h28" });
  return [
    entry("holds a copy", "marker copy hue-0", shapes("ok", 1)),
    entry("served by the copy of its colour", "marker served hue-0", shapes("ok", 1)),
    entry("served by the origin", "flow uncached", line()),
  ];
}
