/* The bar at the top: the search, the controls of the whole network, and the theme. */
import { setPaused, solve } from "./actions.js";
import { hasToken } from "./api.js";
import { choose, chooseNothing } from "./choice.js";
import { byId, html, render } from "./dom.js";
import { actionButton } from "./preview.js";
import { badge, button } from "./widgets.js";

const THEME_KEY = "placementd.theme";
const SUGGESTIONS_MAX = 50;

const search = /** @type {HTMLInputElement} */ (byId("search"));

function setUpTheme() {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const systemTheme = () => (system.matches ? "dark" : "light");
  const apply = () => {
    dataset.theme = localStorage.getItem(THEME_KEY) ?? systemTheme();
  };
  system.addEventListener("change", apply);
  byId("theme").onclick = () => {
    const theme = dataset.theme === "dark" ? "light" : "dark";
    // Switching back to the system's theme means following it again.
    if (theme === systemTheme()) localStorage.removeItem(THEME_KEY);
    else localStorage.setItem(THEME_KEY, theme);
    apply();
  };
  apply();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (document.querySelector("dialog[open]") || event.ctrlKey || event.metaKey) return;
  const typing = event.target instanceof HTMLInputElement;
  if (event.key === "/" && !typing) {
    event.preventDefault();
    search.focus();
    search.select();
  } else if (event.key === "Escape" && location.hash && (!typing || event.target === search)) {
    chooseNothing();
  }
}

export function setUpHeader() {
  setUpTheme();
  document.addEventListener("keydown", onKey);
  byId("search-form").onsubmit = (event) => {
    event.preventDefault();
    if (search.value) choose("name", search.value);
    else chooseNothing();
  };
}

/** @param {Choice} choice */
export function showSearch({ name }) {
  search.value = name ?? "";
}

/** Offers the names that are at hand. @param {Snapshot} snapshot @param {Detail | null} detail */
export function showSuggestions({ diff, policy }, detail) {
  if (document.activeElement === search) return;
  const names = new Set([
    ...policy.body.rules.flatMap((rule) => rule.pin ?? []),
    ...(detail?.table?.cache ?? []).slice(0, SUGGESTIONS_MAX).map(({ name }) => name),
    ...Object.values(diff ?? {}).flatMap(({ add }) => add.slice(0, SUGGESTIONS_MAX)),
  ]);
  const options = [...names].slice(0, SUGGESTIONS_MAX).map((value) => html("option", { value }));
  render(byId("suggestions"), options);
}

/** @param {Snapshot | null} snapshot @param {() => void} signOut */
export function showControls(snapshot, signOut) {
  const status = snapshot?.status;
  const paused = status?.rounds.paused;
  render(
    byId("controls"),
    snapshot &&
      (status?.plan || Boolean(status?.topology && status.names)) && [
        actionButton(snapshot, "Solve now…", solve(), { class: "primary" }),
        actionButton(snapshot, paused ? "Resume…" : "Pause…", setPaused(!paused)),
      ],
    status?.role === "read-only" && badge("read-only", "unused"),
    status?.tokens && hasToken() && button("Sign out", signOut, { "data-key": "sign-out" }),
  );
}
