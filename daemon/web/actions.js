/* What an admin can do. Each action names the dry run that previews it, and the request itself. */
import { routerPath, send } from "./api.js";

/** @returns {Action} */
export function solve() {
  return {
    title: "Solve now",
    effect: "Runs the solvers on the latest demand, and publishes the best plan if it differs.",
    outcome: "After solving",
    confirm: "Solve",
    trial: {},
    async apply() {
      const { published, version } = await send("POST", "v1/solve");
      return published ? `Plan ${version} is published.` : `Plan ${version} stays in force.`;
    },
  };
}

/** @param {boolean} paused @returns {Action} */
export function setPaused(paused) {
  return {
    title: paused ? "Pause solving" : "Resume solving",
    effect: paused
      ? "The plan in force stays, and is only repaired. This is what the next round would do."
      : "Rounds run on schedule again. This is what the next one would do.",
    outcome: "Next round",
    confirm: paused ? "Pause" : "Resume",
    trial: {},
    async apply() {
      await send("PATCH", "v1/policy", { paused });
      return paused ? "Solving is paused." : "Solving has resumed.";
    },
  };
}

/** @param {string} id @param {State} state */
async function setState(id, state) {
  await send("PATCH", routerPath(id), { state });
  return `${id} is ${state}.`;
}

/** @param {string} id @returns {Action} */
export function drain(id) {
  return {
    title: `Drain ${id}`,
    effect: "It gets nothing new, and is emptied as other caches take over its copies.",
    outcome: "Once drained",
    confirm: "Drain",
    // Without the wait for replacements, the dry run shows where the drain ends.
    trial: { routers: { [id]: { state: "draining" } }, policy: { drain_timeout_s: 0 } },
    apply: () => setState(id, "draining"),
  };
}

/** @param {string} id @returns {Action} */
export function activate(id) {
  return {
    title: `Activate ${id}`,
    effect: "Its cache serves again, and the next round fills it.",
    outcome: "Next round",
    confirm: "Activate",
    trial: { routers: { [id]: { state: "active" } } },
    apply: () => setState(id, "active"),
  };
}

/**
 * Rules are replaced whole, so the change is refused if someone has edited the policy meanwhile.
 * @param {Tagged<Policy>} policy @param {Rule[]} rules @param {string} done
 */
function replaceRules({ etag }, rules, done) {
  return {
    outcome: "Next round",
    trial: { policy: { rules } },
    async apply() {
      await send("PATCH", "v1/policy", { rules }, etag);
      return done;
    },
  };
}

/** @param {Tagged<Policy>} policy @param {string} name @param {string | null} router
 * @returns {Action} */
export function pin(policy, name, router) {
  const rule = router === null ? { pin: name } : { pin: name, routers: [router] };
  const written = JSON.stringify(rule);
  const others = policy.body.rules.filter((other) => JSON.stringify(other) !== written);
  return {
    title: `Pin ${name}`,
    effect: `Adds a rule that keeps it at ${router ?? "every cache"}, requested or not.`,
    confirm: "Pin",
    ...replaceRules(policy, [...others, rule], `${name} is pinned.`),
  };
}

/** @param {Tagged<Policy>} policy @param {string} name @returns {Action} */
export function unpin(policy, name) {
  const others = policy.body.rules.filter((rule) => rule.pin !== name);
  return {
    title: `Unpin ${name}`,
    effect: "Removes every rule that pins it. Its copies then stay only where they pay.",
    confirm: "Unpin",
    ...replaceRules(policy, others, `${name} is no longer pinned.`),
  };
}

/** @param {number} version @returns {Action} */
export function restore(version) {
  return {
    title: `Restore plan ${version}`,
    effect: "Publishes that placement again, repaired to fit today's topology, and pauses solving.",
    outcome: "Restored",
    confirm: "Restore",
    trial: { restore: version },
    async apply() {
      const plan = await send("POST", `v1/plans/${version}/restore`);
      return `Plan ${version} is restored as plan ${plan.version}, and solving is paused.`;
    },
  };
}
