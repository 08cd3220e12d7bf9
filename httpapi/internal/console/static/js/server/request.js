// Sends HTTP requests with the bearer token, and turns error replies into RequestErrors.

import { askForToken, token } from "./token.js";

/**
 * @typedef {object} Options
 * @property {string | Blob} [body]
 * @property {string} [type] The body's Content-Type.
 * @property {string} [accept] The media type to ask for.
 * @property {AbortSignal} [signal]
 * @property {(sent: number) => void} [onProgress] Receives the fraction of the body that has been sent, from 0 to 1.
 */

/** @typedef {{rule: string, truth: "true" | "undefined"}} Violation A constraint that a refused write would have broken. */

export class RequestError extends Error {
  /** @param {{code: string, message: string, line?: number, column?: number, program?: string, violations?: Violation[]}} detail */
  constructor({ code, message, line, column, program, violations }) {
    super(message);
    this.code = code;
    this.line = line;
    this.column = column;
    this.program = program;
    this.violations = violations;
  }
}

/**
 * Resolves to the text of the reply.
 * @param {string} method
 * @param {string} path Relative to the page, so that a proxy may serve the page and the API under a prefix.
 * @param {Options} options
 * @returns {Promise<string>}
 */
export async function request(method, path, options = {}) {
  return (await authorized(method, path, "text", options)).responseText;
}

/**
 * Resolves to the bytes of the reply, which may be larger than a string can be.
 * @param {string} method
 * @param {string} path
 * @param {Options} options
 * @returns {Promise<Blob>}
 */
export async function requestFile(method, path, options) {
  return (await authorized(method, path, "blob", options)).response;
}

/**
 * Resolves to a request that has succeeded. If the server replies with status 401, it asks the user
 * for a token and tries again.
 * @param {string} method
 * @param {string} path
 * @param {"text" | "blob"} responseType
 * @param {Options} options
 */
async function authorized(method, path, responseType, options) {
  for (;;) {
    const sentToken = token.value;
    const xhr = await send(method, path, sentToken, responseType, options);
    const { status } = xhr;
    if (status === 200) return xhr;
    const responseText = responseType === "blob" ? await xhr.response.text() : xhr.responseText;
    if (status !== 401) throw errorFromReply(status, responseText);
    if (token.value !== sentToken) continue; // the user entered another token during this request
    const reason = sentToken ? "The server refused that token." : "This server needs a token: its auth.token or auth.read_token.";
    if (!(await askForToken(reason))) throw errorFromReply(status, responseText);
  }
}

/**
 * Sends one request. It uses XMLHttpRequest because fetch cannot report the progress of an upload.
 * @param {string} method
 * @param {string} path
 * @param {string} bearer
 * @param {"text" | "blob"} responseType
 * @param {Options} options
 * @returns {Promise<XMLHttpRequest>}
 */
function send(method, path, bearer, responseType, { body, type, accept, signal, onProgress }) {
  return new Promise((resolve, reject) => {
    const cancelled = () => reject(new RequestError({ code: "cancelled", message: "the request was cancelled" }));
    if (signal?.aborted) {
      cancelled();
      return;
    }
    const xhr = new XMLHttpRequest();
    xhr.open(method, path);
    xhr.responseType = responseType;
    if (accept) xhr.setRequestHeader("Accept", accept);
    if (bearer) xhr.setRequestHeader("Authorization", `Bearer ${bearer}`);
    if (type) xhr.setRequestHeader("Content-Type", type);
    if (onProgress) xhr.upload.onprogress = ({ loaded, total }) => onProgress(total ? loaded / total : 1);
    xhr.onload = () => resolve(xhr);
    xhr.onabort = cancelled;
    xhr.onerror = () => reject(new RequestError({
      code: "unavailable", message: "no whole reply came from the server; check that it is running",
    }));
    signal?.addEventListener("abort", () => xhr.abort());
    xhr.send(body);
  });
}

/**
 * @param {number} status
 * @param {string} text
 */
function errorFromReply(status, text) {
  try {
    const { error } = JSON.parse(text);
    if (typeof error.message === "string") return new RequestError(error);
  } catch {
    // The body is not a ddbd error, so it probably came from a proxy.
  }
  return new RequestError({ code: "unavailable", message: `the reply has status ${status}: ${text.slice(0, 200)}` });
}
