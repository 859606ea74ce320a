/*
 * The network as a map. Markers are built when the data changes. Moving the view only places them
 * anew, in pixels, so that they and the labels keep their size; all links are one path.
 */
import { choose } from "./choice.js";
import { standingOf } from "./conditions.js";
import { byId, render, svg } from "./dom.js";
import { percent, plural } from "./format.js";
import { MARKER_RADIUS, huesOf, markerShapes, servingLegend, stateLegend } from "./markers.js";
import { Viewport, ZOOM_STEP } from "./viewport.js";

const LABELS_MAX = 60;
const LABEL_LENGTH_MAX = 20;
const LETTER_WIDTH = 6.5;
const LINE_HEIGHT = 13;
/** With fewer pixels than this between markers, the map is drawn more sparingly. */
const CROWDED = 45;
/** Origins, trouble and the chosen router stay visible however crowded it is. */
const NOTABLE_RADIUS = 7;
const [RANK_COPY, RANK_NOTABLE, RANK_CHOSEN] = [2, 4, 6];

/**
 * @typedef {object} Marker
 * @property {SVGElement} element
 * @property {string} look what it was drawn from
 * @property {Point} point
 * @property {string} label
 * @property {number} size from 0 to 1
 * @property {number} reach how far its frame or halo extends, in radii
 * @property {number} rank the highest are labelled first
 *
 * @typedef {{left: number, top: number, right: number, bottom: number}} Box
 */

const map = byId("map");
const layers = {
  links: svg("path", { class: "links" }),
  flows: svg("g"),
  markers: svg("g"),
  labels: svg("g", { class: "labels", "aria-hidden": "true" }),
};
const viewport = new Viewport(map, draw);

/** @type {Map<string, Marker>} */
let markers = new Map();
/** @type {Topology["links"]} */
let links = [];
/** From each router to what serves it, by class. @type {Map<string, Topology["links"]>} */
let flows = new Map();
/** @type {string | null} */
let chosen = null;

/** @param {Topology["links"]} pairs @param {Map<string, Point>} places @param {number} bend */
function pathThrough(pairs, places, bend = 0) {
  /** @param {number} x @param {number} y */
  const at = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const pieces = pairs.map(({ source, target }) => {
    const [a, b] = [places.get(source), places.get(target)];
    if (!a || !b) return "";
    if (!bend) return `M${at(a.x, a.y)} ${at(b.x, b.y)}`;
    const via = at((a.x + b.x) / 2 + bend * (b.y - a.y), (a.y + b.y) / 2 - bend * (b.x - a.x));
    return `M${at(a.x, a.y)}Q${via} ${at(b.x, b.y)}`;
  });
  return pieces.join("");
}

/** @param {Box} a @param {Box} b */
function overlap(a, b) {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/**
 * By rank, each on the first side of its marker where it covers no label and no labelled marker.
 * @param {(Point & {radius: number, label: string})[]} spots
 */
function placeLabels(spots) {
  /** @type {Box[]} */
  const taken = spots.map(({ x, y, radius: r }) => (
    { left: x - r, top: y - r, right: x + r, bottom: y + r }
  ));
  return spots.map(({ x, y, radius, label }) => {
    const [across, down] = [(label.length * LETTER_WIDTH) / 2, LINE_HEIGHT / 2];
    const [aside, apart] = [radius + across + 2, radius + down + 2];
    const box = [[0, apart], [0, -apart], [aside, 0], [-aside, 0]]
      .map(([dx, dy]) => (
        { left: x + dx - across, top: y + dy - down, right: x + dx + across, bottom: y + dy + down }
      ))
      .find((candidate) => !taken.some((other) => overlap(candidate, other)));
    if (!box) return null;
    taken.push(box);
    return svg("text", { x: box.left + across, y: box.top + down }, label);
  });
}

function draw() {
  // Markers share the room that there is, and grow as zooming in makes more of it.
  const room = viewport.zoom * Math.sqrt((viewport.width * viewport.height) / markers.size);
  const [least, most] = [Math.min(2 + room / 28, 7), Math.min(6 + room / 14, 17)];
  const places = new Map();
  const spots = [];
  for (const [id, { element, point, size, reach, label, rank }] of markers) {
    const { x, y } = viewport.toScreen(point);
    const byLoad = least + (most - least) * size;
    const radius = rank >= RANK_NOTABLE ? Math.max(byLoad, NOTABLE_RADIUS) : byLoad;
    places.set(id, { x, y });
    element.setAttribute("transform", `translate(${x} ${y}) scale(${radius / MARKER_RADIUS})`);
    if (viewport.shows({ x, y })) spots.push({ x, y, radius: radius * reach, label, rank });
  }
  map.classList.toggle("crowded", room < CROWDED);
  layers.links.setAttribute("d", pathThrough(links, places));
  render(
    layers.flows,
    [...flows].map(([tone, pairs]) =>
      svg("path", { class: `flow ${tone}`, d: pathThrough(pairs, places, 0.15) }),
    ),
  );
  spots.sort((a, b) => b.rank - a.rank);
  render(layers.labels, placeLabels(spots.slice(0, room < CROWDED ? LABELS_MAX / 4 : LABELS_MAX)));
}

/** @param {Serving} serving */
function flowsOf(serving) {
  const hues = huesOf(serving);
  /** @type {typeof flows} */
  const result = new Map([["uncached", []]]);
  for (const [source, { cache, origin }] of Object.entries(serving.routers)) {
    const tone = (cache !== null && hues.get(cache)) || "uncached";
    if (!result.has(tone)) result.set(tone, []);
    result.get(tone)?.push({ source, target: cache ?? origin });
  }
  return result;
}

/** The classes that show each node's part in serving a name. @param {Serving} serving */
function rolesOf(serving) {
  const hues = huesOf(serving);
  const roles = new Map();
  for (const [id, { cache }] of Object.entries(serving.routers)) {
    if (cache !== null) roles.set(id, `served ${hues.get(cache)}`);
  }
  for (const [id, hue] of hues) roles.set(id, `copy ${hue}`);
  return roles;
}

/** @param {Router} router */
function describe(router) {
  const cache = router.capacity > 0 ? `${percent(router.fill, 0)} full` : "no cache";
  return `${router.id}: ${standingOf(router)}, ${cache}, serves ${percent(router.load)}`;
}

/** @param {Router} router */
function labelOf({ id, labels }) {
  const letters = [...(labels.name || id)];
  const cut = letters.length > LABEL_LENGTH_MAX;
  return letters.slice(0, LABEL_LENGTH_MAX).join("") + (cut ? "…" : "");
}

/** @param {string} id @param {string} tone @param {boolean} isOrigin */
function rankOf(id, tone, isOrigin) {
  if (id === chosen) return RANK_CHOSEN;
  if (isOrigin || ["failing", "down", "draining"].includes(tone)) return RANK_NOTABLE;
  return tone.startsWith("copy") ? RANK_COPY : 0;
}

/** @param {Router} router @param {string} classes @param {boolean} isOrigin */
function drawMarker(router, classes, isOrigin) {
  const known = markers.get(router.id);
  const element = known?.element ?? svg("g", { "data-router": router.id });
  const look = `${classes} ${isOrigin} ${describe(router)}`;
  if (look !== known?.look) {
    element.setAttribute("class", classes);
    render(element, svg("title", {}, describe(router)), markerShapes(router, isOrigin));
  }
  if (!known) layers.markers.append(element);
  return { element, look };
}

/**
 * @param {Router[]} routers @param {Map<string, Point>} points @param {Set<string>} origins
 * @param {Map<string, string> | undefined} roles
 */
function updateMarkers(routers, points, origins, roles) {
  const heaviest = Math.max(1e-9, ...routers.map(({ load }) => load));
  /** @type {typeof markers} */
  const next = new Map();
  for (const router of routers) {
    const { id } = router;
    const point = points.get(id);
    if (!point) continue;
    const tone = roles ? (roles.get(id) ?? "uncached") : standingOf(router);
    const size = Math.sqrt(router.load / heaviest);
    const rank = size + rankOf(id, tone, origins.has(id));
    const reach = origins.has(id) || id === chosen || tone.startsWith("copy") ? 1.35 : 1;
    const classes = `marker ${tone}${id === chosen ? " chosen" : ""}`;
    const drawn = drawMarker(router, classes, origins.has(id));
    next.set(id, { ...drawn, point, size, reach, rank, label: labelOf(router) });
  }
  for (const [id, { element }] of markers) if (!next.has(id)) element.remove();
  markers = next;
}

/** @param {Snapshot} snapshot @param {Choice} choice @param {Serving} [serving] */
export function showMap({ topology, layout, routers }, choice, serving) {
  if (!topology || !layout) return;
  const points = new Map(Object.entries(layout.body.nodes));
  const origins = new Set(
    serving
      ? Object.values(serving.routers).map(({ origin }) => origin)
      : topology.body.origins.map(({ node }) => node),
  );
  const newlyChosen = choice.router !== chosen && points.get(choice.router ?? "");
  chosen = choice.router;
  links = topology.body.links;
  flows = serving ? flowsOf(serving) : new Map();
  updateMarkers(routers, points, origins, serving && rolesOf(serving));
  viewport.enclose([...points.values()]);
  if (newlyChosen) viewport.reveal(newlyChosen);
  map.classList.toggle("tracing", Boolean(serving));
  draw();
  render(byId("map-caption"), `${plural(points.size, "node")} · ${plural(links.length, "link")}`);
  render(byId("map-legend"), serving ? servingLegend() : stateLegend());
}

export function setUpMap() {
  map.append(...Object.values(layers));
  map.addEventListener("click", ({ target }) => {
    const id = target instanceof Element && target.closest(".marker")?.getAttribute("data-router");
    if (id && !viewport.dragged) choose("router", id);
  });
  byId("zoom-in").onclick = () => viewport.zoomBy(ZOOM_STEP);
  byId("zoom-out").onclick = () => viewport.zoomBy(1 / ZOOM_STEP);
  byId("zoom-fit").onclick = () => viewport.fit();
}
