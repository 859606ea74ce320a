/* The chosen router or name lives in the address, so links, bookmarks and Back all work. */
import { html } from "./dom.js";

/** @returns {Choice} */
export function currentChoice() {
  const query = new URLSearchParams(location.hash.slice(1));
  const name = query.get("name") || null;
  return { name, router: name === null ? query.get("router") : null };
}

/** @param {"router" | "name"} kind @param {string} text */
function addressOf(kind, text) {
  return `#${new URLSearchParams({ [kind]: text })}`;
}

/** @param {"router" | "name"} kind @param {string} text */
export function choose(kind, text) {
  location.hash = addressOf(kind, text);
}

export function chooseNothing() {
  location.hash = "";
}

/** @param {"router" | "name"} kind @param {string} text */
export function linkTo(kind, text) {
  const attributes = { class: kind, href: addressOf(kind, text), title: text };
  return html("a", attributes, html("bdi", {}, text));
}
