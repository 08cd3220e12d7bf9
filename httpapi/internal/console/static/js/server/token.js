// The bearer token, which is stored for this browser tab only, and the dialog that asks for it.

import { showDialog } from "../page/dialog.js";
import { html } from "../page/dom.js";
import { StoredValue } from "../page/stored-value.js";

export const token = new StoredValue("sessionStorage", "token", "");

/** @type {Promise<boolean> | undefined} The open dialog's result. Requests that are refused at the same time share one dialog. */
let openPrompt;

/**
 * Asks the user for a token. Resolves to false if the user cancels the dialog.
 * @param {string} reason
 */
export function askForToken(reason) {
  openPrompt ??= promptForToken(reason).finally(() => (openPrompt = undefined));
  return openPrompt;
}

/** @param {string} reason */
async function promptForToken(reason) {
  const input = html("input", {
    id: "token", type: "password", autocomplete: "off", pattern: "[ -~]*", title: "A token has ASCII characters only.",
  });
  const accepted = await showDialog("Enter a token", [html("p", {}, reason), html("label", {}, "Token", input)], { accept: "Use token" });
  if (accepted) token.set(input.value.trim());
  return accepted;
}
