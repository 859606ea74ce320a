/* Numbers and times, as people read them. */
import { secondsSince } from "./api.js";

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const PRECISE = new Intl.NumberFormat("en", {
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});
const BYTE_UNITS = ["B", "kB", "MB", "GB", "TB", "PB"];

/** @param {number} value */
export function whole(value) {
  return WHOLE.format(value);
}

/** Three significant digits, but every digit of a whole part. @param {number} value */
export function number(value) {
  return value === 0 || Math.abs(value) >= 100 ? whole(value) : PRECISE.format(value);
}

/** @param {number} share */
export function percent(share, digits = 1) {
  return `${(100 * share).toFixed(digits)}%`;
}

/** @param {number} count @param {string} one */
export function plural(count, one, many = `${one}s`) {
  return `${whole(count)} ${Math.round(count) === 1 ? one : many}`;
}

/** @param {number} value @param {Unit} unit */
export function amount(value, unit) {
  if (unit === "items") return plural(value, "item");
  const power = Math.min(Math.floor(Math.log10(Math.max(value, 1)) / 3), BYTE_UNITS.length - 1);
  return `${power ? number(value / 1000 ** power) : whole(value)} ${BYTE_UNITS[power]}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 90) return `${whole(Math.max(seconds, 0))} s`;
  if (seconds < 90 * 60) return `${whole(seconds / 60)} min`;
  if (seconds < 36 * 3600) return `${whole(seconds / 3600)} h`;
  return plural(seconds / 86400, "day");
}

/** @param {string | null} time */
export function ago(time) {
  return time ? `${duration(secondsSince(time))} ago` : "never";
}

/** The time of day; with the date, unless that is today. @param {string | number} time */
export function clock(time) {
  const date = new Date(time);
  const ofDay = date.toLocaleTimeString("en-GB");
  if (date.toDateString() === new Date().toDateString()) return ofDay;
  return `${date.toLocaleDateString("en-GB", { day: "numeric", month: "short" })} ${ofDay}`;
}
