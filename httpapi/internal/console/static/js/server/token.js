// The bearer token, which is kept for this tab alone.

import { ask } from "../page/dialog.js";
import { html } from "../page/dom.js";
import { Remembered } from "../page/remembered.js";

export const token = new Remembered("sessionStorage", "token", "");

/** @type {Promise<boolean> | undefined} Requests that are refused together share one question. */
let asking;

/**
 * Resolves to whether the question was answered.
 * @param {string} reason
 */
export function askForToken(reason) {
  asking ??= showDialog(reason).finally(() => (asking = undefined));
  return asking;
}

/** @param {string} reason */
async function showDialog(reason) {
  const input = html("input", {
    id: "token", type: "password", autocomplete: "off", pattern: "[ -~]*", title: "A token has ASCII characters only.",
  });
  const accepted = await ask("Enter a token", [html("p", {}, reason), html("label", {}, "Token", input)], { accept: "Use token" });
  if (accepted) token.set(input.value.trim());
  return accepted;
}
