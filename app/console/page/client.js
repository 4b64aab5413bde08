// @ts-check
/** The page's side of the API. */
import { tell } from "./dom.js";

const token = new URLSearchParams(location.search).get("token")?.trim();
/** Milliseconds after which a look at the wall is given up. */
const PATIENCE = 8000;

/** The master's "no". */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {{error: string, conflicts?: string[]}} answer
   */
  constructor(status, { error, conflicts }) {
    super(error);
    this.status = status;
    this.conflicts = conflicts;
  }
}

/** Counts the actions as they start and end, so that a state from before one can be told apart. */
export const actions = { started: 0, ended: 0, onEnd: () => {} };

/**
 * @param {string} path
 * @param {RequestInit} options
 */
async function call(path, options) {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(`api/${path}`, { ...options, headers });
  if (!response.ok) throw new Refusal(response.status, await response.json());
  return response;
}

/** @param {string} path */
export function get(path) {
  return call(path, { signal: AbortSignal.timeout(PATIENCE) });
}

/**
 * Carries out an action. If the answer is lost it asks again, which the id makes harmless.
 * @param {string} name
 * @param {object} values
 */
export async function post(name, values = {}) {
  const requestId = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const body = JSON.stringify({ ...values, requestId });
  const isQuick = name !== "model" && name !== "save";
  const send = () =>
    call(name, { method: "POST", body, signal: isQuick ? AbortSignal.timeout(PATIENCE) : null });
  if (isQuick) actions.started++;
  try {
    const again = (/** @type {unknown} */ e) => e instanceof Refusal ? Promise.reject(e) : send();
    return await (await send().catch(again)).json();
  } finally {
    if (!isQuick) actions.started++;
    actions.ended++;
    actions.onEnd();
  }
}

/**
 * Tells the operator why something was not done.
 * @param {unknown} error
 * @param {string} lead
 */
export function complain(error, lead = "That did not work") {
  tell(`${lead}: ${error instanceof Refusal ? error.message : "the wall does not answer"}.`, "bad");
}

/**
 * Like `post`, but it reports a failure itself.
 * @param {string} name
 * @param {object} [values]
 */
export function act(name, values) {
  return post(name, values).catch((error) => complain(error));
}

/** @type {Map<string, [string, object]>} */
const waiting = new Map();
let isStreaming = false;

/**
 * For values that change many times a second. One request is under way at a time, so they arrive in
 * order, and of those that wait under the same key only the latest is sent.
 * @param {string} key
 * @param {string} name
 * @param {object} values
 */
export async function stream(key, name, values) {
  waiting.set(key, [name, values]);
  if (isStreaming) return;
  isStreaming = true;
  for (const [next, request] of waiting) {
    waiting.delete(next);
    await act(...request);
  }
  isStreaming = false;
}
