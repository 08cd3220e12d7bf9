// Modal dialogs.

import { html } from "./dom.js";

/** @import { Child } from "./dom.js" */

let dialogCount = 0;

/**
 * Shows a modal dialog, and resolves to whether it was accepted.
 * @param {string} title
 * @param {Child[]} content
 * @param {{accept?: string, danger?: boolean}} options accept is the label of the confirming button. Without it, the dialog can only be closed.
 * @returns {Promise<boolean>}
 */
export function showDialog(title, content, { accept, danger = false } = {}) {
  const id = `dialog-title-${++dialogCount}`;
  const dialog = html("dialog", { "aria-labelledby": id });
  return new Promise((resolve) => {
    const finish = (/** @type {boolean} */ accepted) => {
      dialog.close();
      dialog.remove();
      resolve(accepted);
    };
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      finish(true);
    };
    dialog.oncancel = dialog.onclose = () => finish(false);
    dialog.append(html("form", { onsubmit },
      html("h2", { id }, title),
      content,
      html("div", { class: "actions" },
        html("button", { type: "button", onclick: () => finish(false) }, accept ? "Cancel" : "Close"),
        accept && html("button", { class: danger ? "primary danger" : "primary" }, accept))));
    document.body.append(dialog);
    dialog.showModal();
  });
}

/**
 * Asks the user to confirm an action that cannot be undone. The Cancel button has the focus.
 * @param {string} title
 * @param {string} text
 * @param {string} accept
 */
export function confirmDestructive(title, text, accept) {
  return showDialog(title, [html("p", {}, text)], { accept, danger: true });
}
