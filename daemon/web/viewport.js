/* Which part of a plane an element shows, and the gestures and keys that move it. */

const MARGIN = 40;
const ZOOM_MIN = 0.5;
const ZOOM_MAX = 200;
export const ZOOM_STEP = 1.5;
const PAN_STEP = 60;
const DRAG_THRESHOLD = 4;

export class Viewport {
  /** 1 shows all of the bounds. */
  zoom = 1;
  width = 0;
  height = 0;
  /** Whether the last press moved the view, and so was no click. */
  dragged = false;
  #low = { x: 0, y: 0 };
  #high = { x: 1, y: 1 };
  #centre = { x: 0.5, y: 0.5 };
  /** @type {Map<number, Point>} */
  #pointers = new Map();
  #frame = 0;
  #element;
  #draw;

  /** @param {HTMLElement} element @param {() => void} draw called at most once a frame */
  constructor(element, draw) {
    this.#element = element;
    this.#draw = draw;
    new ResizeObserver(([{ contentRect }]) => {
      ({ width: this.width, height: this.height } = contentRect);
      this.#moved();
    }).observe(element);
    element.addEventListener("keydown", (event) => this.#onKey(event));
    element.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    element.addEventListener("pointerdown", (event) => {
      this.dragged = false;
      if (event.button === 0) this.#pointers.set(event.pointerId, this.#place(event));
    });
    window.addEventListener("pointermove", (event) => this.#onPointerMove(event));
    window.addEventListener("pointerup", (event) => this.#pointers.delete(event.pointerId));
    window.addEventListener("pointercancel", (event) => this.#pointers.delete(event.pointerId));
  }

  /** Pixels to a unit of the plane. */
  get scale() {
    const across = Math.max(this.width - 2 * MARGIN, 1) / (this.#high.x - this.#low.x || 1e-3);
    const down = Math.max(this.height - 2 * MARGIN, 1) / (this.#high.y - this.#low.y || 1e-3);
    return this.zoom * Math.min(across, down);
  }

  /** @param {Point} point @returns {Point} */
  toScreen({ x, y }) {
    return {
      x: this.width / 2 + (x - this.#centre.x) * this.scale,
      y: this.height / 2 + (y - this.#centre.y) * this.scale,
    };
  }

  /** @param {Point} point on the screen */
  shows({ x, y }, margin = 0) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  /** Starts afresh, unless the bounds are what they were. @param {Point[]} points */
  enclose(points) {
    if (points.length === 0) return;
    const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
    const low = { x: Math.min(...xs), y: Math.min(...ys) };
    const high = { x: Math.max(...xs), y: Math.max(...ys) };
    if (JSON.stringify([low, high]) === JSON.stringify([this.#low, this.#high])) return;
    [this.#low, this.#high] = [low, high];
    this.fit();
  }

  fit() {
    this.zoom = 1;
    this.#centre = { x: (this.#low.x + this.#high.x) / 2, y: (this.#low.y + this.#high.y) / 2 };
    this.#moved();
  }

  /** @param {Point} point */
  reveal(point) {
    if (this.zoom <= 1 || this.shows(this.toScreen(point))) return;
    this.#centre = point;
    this.#moved();
  }

  /** @param {number} factor @param {Point} fixed the pixel that stays where it is */
  zoomBy(factor, fixed = { x: this.width / 2, y: this.height / 2 }) {
    const zoom = Math.min(Math.max(this.zoom * factor, ZOOM_MIN), ZOOM_MAX);
    const shift = 1 - zoom / this.zoom;
    this.zoom = zoom;
    this.#panBy(shift * (fixed.x - this.width / 2), shift * (fixed.y - this.height / 2));
  }

  /** @param {number} right @param {number} down */
  #panBy(right, down) {
    const { x, y } = this.#centre;
    this.#centre = { x: x - right / this.scale, y: y - down / this.scale };
    this.#moved();
  }

  #moved() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(this.#draw);
  }

  /** @param {MouseEvent} event */
  #place(event) {
    const { left, top } = this.#element.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const moves = {
      ArrowLeft: () => this.#panBy(PAN_STEP, 0),
      ArrowRight: () => this.#panBy(-PAN_STEP, 0),
      ArrowUp: () => this.#panBy(0, PAN_STEP),
      ArrowDown: () => this.#panBy(0, -PAN_STEP),
      "+": () => this.zoomBy(ZOOM_STEP),
      "=": () => this.zoomBy(ZOOM_STEP),
      "-": () => this.zoomBy(1 / ZOOM_STEP),
      0: () => this.fit(),
    };
    const move = moves[event.key];
    if (!move || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move();
  }

  /** The wheel scrolls the page, until the map is clicked. @param {WheelEvent} event */
  #onWheel(event) {
    if (!event.ctrlKey && document.activeElement !== this.#element) return;
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    this.zoomBy(Math.exp(-0.002 * pixels * event.deltaY), this.#place(event));
  }

  /** One pointer drags, and two pinch. @param {PointerEvent} event */
  #onPointerMove(event) {
    const from = this.#pointers.get(event.pointerId);
    if (!from) return;
    const to = this.#place(event);
    if (!this.dragged && distance(from, to) < DRAG_THRESHOLD) return;
    this.dragged = true;
    this.#pointers.set(event.pointerId, to);
    const other = [...this.#pointers.values()].find((point) => point !== to);
    if (other) this.zoomBy(distance(to, other) / (distance(from, other) || 1), other);
    else this.#panBy(to.x - from.x, to.y - from.y);
  }
}

/** @param {Point} a @param {Point} b */
function distance(a, b) {
  return Math.hypot(a.x - b.x, a.y - b.y);
}
