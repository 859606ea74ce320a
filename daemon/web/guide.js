/* What to do next, until there is a plan to show. */
import { routerPath } from "./api.js";
import { byId, html, render } from "./dom.js";
import { note } from "./widgets.js";

const EXAMPLE_TOPOLOGY = `{"nodes": [{"id": "edge", "capacity": 100}, {"id": "core"}],
  "links": [{"source": "edge", "target": "core", "cost": 5}],
  "origins": [{"node": "core"}]}`;

/** @param {string} text */
function quoteForShell(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** @param {Status} status @param {string} path @param {string} flags */
function curl(status, path, flags) {
  const token = status.tokens ? ' -H "Authorization: Bearer $TOKEN"' : "";
  const url = quoteForShell(new URL(path, location.href).href);
  return html("pre", { tabindex: 0 }, `curl${token} ${url} ${flags}`);
}

/** @param {Status} status */
function askForTopology(status) {
  return [
    html("h2", {}, "Step 1 of 2: describe your network"),
    note("Upload its nodes, links and origins. This small one will do for a start:"),
    curl(status, "v1/topology", `-X PUT -d \\\n'${EXAMPLE_TOPOLOGY}'`),
    note("GraphML and GML work too. Give each node a capacity, and name the origin's node:"),
    curl(status, "v1/topology?capacity=100&origin=NODE", "-T network.graphml"),
  ];
}

/** @param {Snapshot} snapshot */
function askForReports({ status, routers }) {
  const router = routers.find(({ capacity }) => capacity > 0) ?? routers[0];
  return [
    html("h2", {}, "Step 2 of 2: report some requests"),
    note("The first plan waits for demand. Run placement-agent beside each cache, or try this:"),
    curl(status, `${routerPath(router?.id ?? "ROUTER")}/reports`, `-d '{"counts": {"/a": 17}}'`),
  ];
}

/** @param {Status} status */
function awaitRound(status) {
  return [
    html("h2", {}, "Reports are arriving"),
    note(
      status.rounds.paused ? "Solving is paused." : "The next round makes the first plan.",
      " To have a plan now:",
    ),
    curl(status, "v1/solve", "-X POST"),
  ];
}

/** @param {Snapshot} snapshot */
export function showGuide(snapshot) {
  const { status } = snapshot;
  if (!status.topology) render(byId("guide"), askForTopology(status));
  else render(byId("guide"), status.names > 0 ? awaitRound(status) : askForReports(snapshot));
}
