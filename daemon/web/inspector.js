/* The panel beside the map: the chosen name, the chosen router, or else all routers. */
import { byId, html, render } from "./dom.js";
import { namePanel } from "./name-panel.js";
import { routerList } from "./router-list.js";
import { routerPanel } from "./router-panel.js";
import { heading } from "./widgets.js";

/** @param {string} kind @param {string} title @param {Child} body */
function frame(kind, title, body) {
  return [
    heading(html("bdi", { title }, title), html("a", { href: "#", class: "back" }, "All routers")),
    html("div", { class: "scroller stack", "data-key": `${kind} ${title}` }, body),
  ];
}

/** @param {Snapshot} snapshot @param {Choice} choice @param {Detail | null} detail */
export function showInspector(snapshot, choice, detail) {
  const { name, router } = choice;
  const redraw = () => showInspector(snapshot, choice, detail);
  const panel = byId("inspector");
  if (name !== null) {
    render(panel, frame("name", name, namePanel(snapshot, name, detail)));
  } else if (router !== null) {
    render(panel, frame("router", router, routerPanel(snapshot, router, detail, redraw)));
  } else {
    render(panel, routerList(snapshot, redraw));
  }
}
