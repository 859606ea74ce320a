/* Cost, bound and hit ratio over time: a point for each plan, and one for the latest round. */
import { byId, html, render, svg } from "./dom.js";
import { clock, number, percent } from "./format.js";
import { heading, muted } from "./widgets.js";

const HEIGHT = 170;
const PLOT = { left: 42, right: 8, top: 8, bottom: HEIGHT - 22 };

/**
 * @typedef {{time: number, metrics: Metrics}} Sample
 * @typedef {object} Chart
 * @property {string} id
 * @property {string} title
 * @property {[key: keyof Metrics, label: string, tone: string][]} lines
 * @property {(value: number) => string} format
 * @property {(value: number) => string} formatTick
 */

/** @type {Chart[]} */
const CHARTS = [
  {
    id: "cost-chart",
    title: "Cost per request",
    lines: [
      ["no_cache_cost", "no caches", "unused"],
      ["mean_cost", "plan", "ok"],
      ["lower_bound", "bound", "bound"],
    ],
    format: number,
    formatTick: (value) => value.toLocaleString("en", { notation: "compact" }),
  },
  {
    id: "hit-chart",
    title: "Hit ratio",
    lines: [["hit_ratio", "served by a cache", "ok"]],
    format: percent,
    formatTick: (value) => percent(value, value * 100 % 1 > 1e-6 ? 1 : 0),
  },
];

/** The time under the pointer, which both charts read out. @type {number | null} */
let pointedAt = null;

/** Oldest first. @param {Snapshot} snapshot @param {Plan} inForce @returns {Sample[]} */
function samplesOf({ plans, status }, inForce) {
  const samples = plans
    .filter((plan) => !plan.metrics_stale)
    .map(({ created, metrics }) => ({ time: Date.parse(created), metrics }))
    .reverse();
  const time = Math.max(Date.parse(status.rounds.last ?? "") || 0, Date.parse(inForce.created));
  return [...samples, { time, metrics: inForce.metrics }];
}

/** Round values from 0 to at least `most`. @param {number} most */
function ticksUpTo(most) {
  const rough = (most || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 2.5, 5].find((factor) => factor * power >= rough) ?? 10);
  return Array.from({ length: Math.ceil((most || 1) / step) + 1 }, (_, at) => at * step);
}

/** @param {Chart} chart @param {Sample[]} samples @param {Sample} shown
 * @param {() => void} redraw */
function plot(chart, samples, shown, redraw) {
  const width = Math.max(byId(chart.id).clientWidth - 32, 200);
  const right = width - PLOT.right;
  const [first, last] = [samples[0].time, samples[samples.length - 1].time];
  const values = samples.flatMap(({ metrics }) => chart.lines.map(([key]) => metrics[key]));
  const ticks = ticksUpTo(Math.max(...values));
  /** @param {number} time */
  const x = (time) => right - ((last - time) / (last - first || 1)) * (right - PLOT.left);
  /** @param {number} value */
  const y = (value) => PLOT.bottom - (value / ticks[ticks.length - 1]) * (PLOT.bottom - PLOT.top);
  /** @param {number | null} time */
  const pointAt = (time) => {
    pointedAt = time;
    redraw();
  };
  return svg(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${width} ${HEIGHT}`,
      role: "img",
      "aria-label": `${chart.title} over time. The history lists the values.`,
      onpointermove: ({ offsetX }) =>
        pointAt(last - ((right - offsetX) / (right - PLOT.left)) * (last - first)),
      onpointerleave: () => pointAt(null),
    },
    ticks.map((tick) => [
      svg("path", { class: "grid", d: `M${PLOT.left} ${y(tick)}H${right}` }),
      svg("text", { x: PLOT.left - 6, y: y(tick) + 4, class: "end" }, chart.formatTick(tick)),
    ]),
    last > first && svg("text", { x: PLOT.left, y: HEIGHT - 4 }, clock(first)),
    svg("text", { x: right, y: HEIGHT - 4, class: "end" }, clock(last)),
    chart.lines.map(([key, , tone]) => [
      svg("polyline", {
        class: `line ${tone}`,
        points: samples.map(({ time, metrics }) => `${x(time)},${y(metrics[key])}`).join(" "),
      }),
      svg("circle", { class: tone, cx: x(shown.time), cy: y(shown.metrics[key]), r: 3.5 }),
    ]),
  );
}

/** @param {Snapshot} snapshot @param {Plan} inForce */
export function showCharts(snapshot, inForce) {
  const samples = samplesOf(snapshot, inForce);
  const wanted = pointedAt ?? samples[samples.length - 1].time;
  const shown = samples.reduce((best, sample) =>
    Math.abs(sample.time - wanted) <= Math.abs(best.time - wanted) ? sample : best,
  );
  for (const chart of CHARTS) {
    const readings = chart.lines.map(([key, label, tone]) =>
      html(
        "span",
        {},
        html("i", { class: `swatch ${tone}` }),
        `${label} `,
        html("b", {}, chart.format(shown.metrics[key])),
      ),
    );
    render(
      byId(chart.id),
      heading(chart.title, muted(`at ${clock(shown.time)}`)),
      plot(chart, samples, shown, () => showCharts(snapshot, inForce)),
      html("div", { class: "legend" }, readings),
    );
  }
}
