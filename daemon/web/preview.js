/* The dialog that every action passes through: first its dry run, and only then the choice. */
import { messageOf, send } from "./api.js";
import { changeCounts, changeTable } from "./changes.js";
import { byId, html, render } from "./dom.js";
import { number, percent } from "./format.js";
import { button, note, scroller, table, warningList } from "./widgets.js";

const TOAST_MS = 6000;

const dialog = /** @type {HTMLDialogElement} */ (byId("preview"));
/** The action that the dialog is open for; a late reply about another is dropped.
 * @type {Action | null} */
let current = null;
let toastTimer = 0;

/** @param {string} text */
function toast(text) {
  render(byId("toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => render(byId("toast")), TOAST_MS);
}

/** @param {Action} action @param {Plan | null} inForce @param {Plan} trial */
function comparison(action, inForce, trial) {
  /** @type {[string, keyof Metrics, (value: number) => string][]} */
  const measures = [
    ["Cost per request", "mean_cost", number],
    ["Hit ratio", "hit_ratio", percent],
    ["Hops per request", "mean_hops", number],
  ];
  return [
    table(
      ["Dry run", ">In force", `>${action.outcome}`],
      measures.map(([label, key, format]) => [
        key,
        label,
        inForce ? format(inForce.metrics[key]) : "–",
        html("b", {}, trial.metrics_stale ? "not scored" : format(trial.metrics[key])),
      ]),
    ),
    html("p", {}, changeCounts(trial)),
    warningList(trial.warnings),
    trial.diff && scroller(changeTable(trial.diff, (_, text) => html("bdi", {}, text))),
  ];
}

/** @param {Action} action @param {Child} body @param {(() => void) | null} confirm */
function show(action, body, confirm) {
  if (action !== current) return;
  render(
    dialog,
    html("h2", { id: "preview-title" }, action.title),
    note(action.effect),
    html("div", { class: "stack", "aria-live": "polite" }, body),
    html(
      "div",
      { class: "buttons end" },
      button("Close", () => dialog.close(), { autofocus: true }),
      button(action.confirm, () => confirm?.(), { class: "primary", disabled: !confirm }),
    ),
  );
}

/** @param {unknown} error */
function failure(error) {
  return html("p", { class: "error" }, messageOf(error));
}

/** @param {Action} action */
async function apply(action) {
  show(action, note("Working…"), null);
  try {
    toast(await action.apply());
    if (action === current) dialog.close();
  } catch (error) {
    if (action === current && dialog.open) show(action, failure(error), null);
    else toast(`${action.title} failed: ${messageOf(error)}`);
  }
  window.dispatchEvent(new Event("steered"));
}

/** The window gets a "steered" event once the action has been tried.
 * @param {Snapshot} snapshot @param {Action} action */
export async function openPreview({ status }, action) {
  current = action;
  show(action, note("Trying it in a dry run…"), null);
  dialog.showModal();
  try {
    const trial = await send("POST", "v1/solve", { dry_run: true, ...action.trial });
    show(action, comparison(action, status.plan, trial), () => apply(action));
  } catch (error) {
    // Pausing must stay possible when it is the rounds that fail.
    show(action, ["The dry run failed:", failure(error)], () => apply(action));
  }
}

/** Nothing, unless the user is an admin.
 * @param {Snapshot} snapshot @param {string} label @param {Action} action
 * @param {Attributes} [attributes] */
export function actionButton(snapshot, label, action, attributes) {
  const allowed = snapshot.status.role === "admin";
  return allowed && button(label, () => openPreview(snapshot, action), attributes);
}
