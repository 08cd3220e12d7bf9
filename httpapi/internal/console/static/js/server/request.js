// Sends requests with the token, and turns refusals into errors.

import { askForToken, token } from "./token.js";

/**
 * @typedef {object} Options
 * @property {string | Blob} [body]
 * @property {string} [type] The body's Content-Type.
 * @property {AbortSignal} [signal]
 * @property {(sent: number) => void} [onProgress] Gets the part of the body that has been sent, from 0 to 1.
 */

export class RequestError extends Error {
  /** @param {{code: string, message: string, line?: number, column?: number}} detail */
  constructor({ code, message, line, column }) {
    super(message);
    this.code = code;
    this.line = line;
    this.column = column;
  }
}

/**
 * Resolves to the text of the reply. Where a token is wanted, it asks for one and tries again.
 * @param {string} method
 * @param {string} path Relative to the page, so that a proxy may serve both under a prefix.
 * @param {Options} options
 * @returns {Promise<string>}
 */
export async function request(method, path, options = {}) {
  for (;;) {
    const used = token.value;
    const { status, responseText } = await send(method, path, used, options);
    if (status === 200) return responseText;
    const reason = used ? "The server refused that token." : "This server needs a token: its auth.token or auth.read_token.";
    if (status !== 401 || (token.value === used && !(await askForToken(reason)))) throw refusal(status, responseText);
  }
}

/**
 * XMLHttpRequest, unlike fetch, reports the progress of an upload.
 * @param {string} method
 * @param {string} path
 * @param {string} bearer
 * @param {Options} options
 * @returns {Promise<XMLHttpRequest>}
 */
function send(method, path, bearer, { body, type, signal, onProgress }) {
  return new Promise((resolve, reject) => {
    const cancelled = () => reject(new RequestError({ code: "cancelled", message: "the request was cancelled" }));
    if (signal?.aborted) {
      cancelled();
      return;
    }
    const exchange = new XMLHttpRequest();
    exchange.open(method, path);
    if (bearer) exchange.setRequestHeader("Authorization", `Bearer ${bearer}`);
    if (type) exchange.setRequestHeader("Content-Type", type);
    if (onProgress) exchange.upload.onprogress = ({ loaded, total }) => onProgress(total ? loaded / total : 1);
    exchange.onload = () => resolve(exchange);
    exchange.onabort = cancelled;
    exchange.onerror = () => reject(new RequestError({
      code: "unavailable", message: "no whole reply came from the server; check that it is running",
    }));
    signal?.addEventListener("abort", () => exchange.abort());
    exchange.send(body);
  });
}

/**
 * @param {number} status
 * @param {string} text
 */
function refusal(status, text) {
  try {
    const { error } = JSON.parse(text);
    if (typeof error.message === "string") return new RequestError(error);
  } catch {
    // A proxy has answered in its own words.
  }
  return new RequestError({ code: "unavailable", message: `the reply has status ${status}: ${text.slice(0, 200)}` });
}
