/* The loop: read the daemon, show what it said, wait, and again. */
import { ApiError, hasToken, messageOf, setToken } from "./api.js";
import { showCharts } from "./charts.js";
import { currentChoice } from "./choice.js";
import { byId, render } from "./dom.js";
import { plural } from "./format.js";
import { showGuide } from "./guide.js";
import { setUpHeader, showControls, showSearch, showSuggestions } from "./header.js";
import { showFigures, showHealth, showOutage, showSignedOut } from "./health.js";
import { showInspector } from "./inspector.js";
import { setUpMap, showMap } from "./map.js";
import { showPlans } from "./plans.js";
import { readDetail, readSnapshot } from "./snapshot.js";

/** Every reading lists all routers, so a large network is read less often. */
const PAUSE_MS = 1000;
const PAUSE_PER_ROUTER_MS = 3;

/** @type {Snapshot | null} */
let snapshot = null;
/** @type {Detail | null} */
let detail = null;
/** Counts the readings begun, so that a slow one cannot undo a later one. */
let readings = 0;
let timer = 0;

function showSections() {
  const status = snapshot?.status;
  for (const section of document.querySelectorAll("[data-needs]")) {
    const needed = section.getAttribute("data-needs") === "plan" ? status?.plan : status?.topology;
    section.toggleAttribute("hidden", !needed);
  }
  byId("guide").hidden = !status || Boolean(status.plan);
  showControls(snapshot, () => signIn(null));
}

function showChoice() {
  if (!snapshot) return;
  const choice = currentChoice();
  const known = detail?.name === choice.name && detail.router === choice.router ? detail : null;
  showMap(snapshot, choice, known?.serving);
  showInspector(snapshot, choice, known);
  showSuggestions(snapshot, known);
}

/** @param {Snapshot} fresh */
function show(fresh) {
  const { plan, release, store, names } = fresh.status;
  snapshot = fresh;
  byId("sign-in").hidden = true;
  document.body.classList.remove("stale");
  showSections();
  showHealth(fresh);
  showChoice();
  render(byId("about"), `placementd ${release} · ${store.kind} · ${plural(names, "name")} tracked`);
  if (plan) {
    showFigures(plan);
    showCharts(fresh, plan);
    showPlans(fresh, plan);
  } else {
    showGuide(fresh);
  }
}

/** @param {string} refusal */
function askForToken(refusal) {
  render(byId("token-error"), hasToken() && refusal);
  setToken(null);
  snapshot = detail = null;
  showSections();
  showSignedOut();
  byId("sign-in").hidden = false;
  byId("token").focus();
}

/** @param {unknown} error */
function isAboutToken(error) {
  const status = error instanceof ApiError && error.status;
  return status === 401 || (status === 403 && hasToken());
}

async function refresh() {
  const reading = ++readings;
  clearTimeout(timer);
  try {
    const fresh = await readSnapshot(snapshot);
    if (reading !== readings) return;
    show(fresh);
    const freshDetail = await readDetail(currentChoice(), fresh, detail);
    if (reading !== readings) return;
    if (freshDetail !== detail) {
      detail = freshDetail;
      showChoice();
    }
  } catch (error) {
    if (reading !== readings) return;
    if (isAboutToken(error)) return askForToken(messageOf(error));
    document.body.classList.add("stale");
    showOutage(messageOf(error));
  }
  const pause = PAUSE_MS + PAUSE_PER_ROUTER_MS * (snapshot?.routers.length ?? 0);
  if (!document.hidden) timer = setTimeout(refresh, pause);
}

/** @param {string | null} token */
function signIn(token) {
  setToken(token);
  refresh();
}

function onChoice() {
  const choice = currentChoice();
  showSearch(choice);
  showChoice();
  // The link that was followed may be gone, or far from what it opened.
  byId("inspector").focus({ preventScroll: true });
  if (location.hash) byId("inspector").scrollIntoView({ block: "nearest" });
  refresh();
}

setUpHeader();
setUpMap();
byId("token-form").onsubmit = (event) => {
  const field = /** @type {HTMLInputElement} */ (byId("token"));
  event.preventDefault();
  signIn(field.value.trim());
  field.value = "";
};
window.addEventListener("hashchange", onChoice);
window.addEventListener("steered", refresh);
window.addEventListener("resize", () => {
  if (snapshot?.status.plan) showCharts(snapshot, snapshot.status.plan);
});
document.addEventListener("visibilitychange", () => document.hidden || refresh());
showSearch(currentChoice());
refresh();
