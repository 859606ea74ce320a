/* The daemon's public API. Paths are relative, so that a proxy may serve it under a prefix. */

const TOKEN_KEY = "placementd.token";
const READ_TIMEOUT_MS = 30000;
/** The Date header has whole seconds, so a smaller difference is noise. */
const SKEW_MIN_MS = 5000;

/** How far the daemon's clock is ahead of the browser's. */
let skewMs = 0;

/** A refusal, in the daemon's words. Its status is 0 if no answer came. */
export class ApiError extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN_KEY) !== null;
}

/** @param {string | null} token */
export function setToken(token) {
  if (token === null) sessionStorage.removeItem(TOKEN_KEY);
  else sessionStorage.setItem(TOKEN_KEY, token);
}

/** By the daemon's clock. @param {string} time */
export function secondsSince(time) {
  return (Date.now() + skewMs - Date.parse(time)) / 1000;
}

/** @param {string} id */
export function routerPath(id) {
  return `v1/routers/${encodeURIComponent(id)}`;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * @param {string} method @param {string} path @param {Record<string, string>} headers
 * @param {object} [body]
 */
async function exchange(method, path, headers, body) {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const response = await fetch(path, {
    method,
    headers: token ? { ...headers, Authorization: `Bearer ${token}` } : headers,
    body: body && JSON.stringify(body),
    cache: "no-store",
    // A solve may take as long as the policy lets it.
    signal: method === "GET" ? AbortSignal.timeout(READ_TIMEOUT_MS) : null,
  }).catch(() => {
    throw new ApiError(0, "The daemon does not answer.");
  });
  const skew = Date.parse(response.headers.get("Date") ?? "") - Date.now();
  skewMs = Math.abs(skew) > SKEW_MIN_MS ? skew : 0;
  if (response.ok || response.status === 304) return response;
  if (response.status === 412) throw new ApiError(412, "It was changed meanwhile. Try again.");
  const problem = await response.json().catch(() => null);
  throw new ApiError(response.status, problem?.detail ?? `The reply was ${response.status}.`);
}

/** @param {string} path @returns {Promise<any>} */
export async function get(path) {
  return (await exchange("GET", path, {})).json();
}

/**
 * The very same object as `known`, unless the document has changed.
 * @template Body
 * @param {string} path @param {Tagged<Body> | null} [known] @returns {Promise<Tagged<Body>>}
 */
export async function getTagged(path, known) {
  const response = await exchange("GET", path, known ? { "If-None-Match": known.etag } : {});
  if (known && response.status === 304) return known;
  return { body: await response.json(), etag: response.headers.get("ETag") ?? "" };
}

/**
 * With `etag`, the change is made only if the document is still that one.
 * @param {"POST" | "PATCH"} method @param {string} path @param {object} [body]
 * @param {string} [etag] @returns {Promise<any>}
 */
export async function send(method, path, body, etag) {
  return (await exchange(method, path, etag ? { "If-Match": etag } : {}, body)).json();
}
