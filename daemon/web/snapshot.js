/* Reading what the page shows. Whatever cannot have changed is taken from the reading before. */
import { ApiError, get, getTagged, messageOf, routerPath } from "./api.js";

/** A diff lists every name, so a larger one is only counted. */
const DIFF_COPIES_MAX = 50000;

/** @param {Plan} plan @returns {Promise<ChangesByRouter | null>} */
async function readDiff({ version, changes }) {
  if (version === 1 || changes.added + changes.removed > DIFF_COPIES_MAX) return null;
  try {
    return (await get(`v1/plans/${version}/diff`)).routers;
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return null;
    throw error;
  }
}

/** @param {Status} status @param {Snapshot | null} known */
async function readHistory({ plan, store }, known) {
  if (!plan) return { plans: [], diff: null };
  if (known?.plans[0]?.version === plan.version) return { plans: known.plans, diff: known.diff };
  // The history is in the store, and the page is needed most when that is away.
  if (!store.up) return { plans: known?.plans ?? [], diff: known?.diff ?? null };
  const [history, diff] = await Promise.all([
    get(`v1/plans?before=${plan.version + 1}`),
    readDiff(plan),
  ]);
  return { plans: history.plans, diff };
}

/** @param {Status} status @param {Snapshot | null} known */
async function readNetwork(status, known) {
  if (!status.topology) return { topology: null, layout: null, routers: [] };
  const [topology, layout, { routers }] = await Promise.all([
    getTagged("v1/topology", known?.topology),
    getTagged("v1/topology/layout", known?.layout),
    get("v1/routers"),
  ]);
  return { topology, layout, routers };
}

/** @param {Snapshot | null} before @returns {Promise<Snapshot>} */
export async function readSnapshot(before) {
  /** @type {Status} */
  const status = await get("v1/status");
  const known = before?.status.epoch === status.epoch ? before : null;
  const [network, history, policy] = await Promise.all([
    readNetwork(status, known),
    readHistory(status, known),
    getTagged("v1/policy", known?.policy),
  ]);
  return { status, policy, ...network, ...history };
}

/** @param {Choice} choice @returns {Promise<Partial<Detail>>} */
async function readChoice({ router, name }) {
  if (name !== null) {
    const query = `?name=${encodeURIComponent(name)}`;
    const [explanation, serving] = await Promise.all([
      get(`v1/explain${query}`),
      get(`v1/serving${query}`),
    ]);
    return { explanation, serving };
  }
  return router === null ? {} : { table: await get(`${routerPath(router)}/table`) };
}

/**
 * A failure is part of the result, for the inspector to show.
 * @param {Choice} choice @param {Snapshot} snapshot @param {Detail | null} known
 * @returns {Promise<Detail>}
 */
export async function readDetail(choice, { status, routers }, known) {
  const table = routers.find(({ id }) => id === choice.router)?.wanted.table;
  const stamp = JSON.stringify([
    choice,
    status.epoch,
    choice.name === null ? table : [status.plan?.version, status.rounds.last],
  ]);
  if (known?.stamp === stamp && !known.error) return known;
  if (!status.plan) return { ...choice, stamp, error: "There is no plan yet." };
  try {
    return { ...choice, stamp, ...(await readChoice(choice)) };
  } catch (error) {
    return { ...choice, stamp, error: messageOf(error) };
  }
}
