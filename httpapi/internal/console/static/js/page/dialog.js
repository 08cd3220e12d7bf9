// Questions that must be answered before work goes on.

import { html } from "./dom.js";

/** @import { Child } from "./dom.js" */

let opened = 0;

/**
 * Shows a modal dialog, and resolves to whether it was accepted.
 * @param {string} title
 * @param {Child[]} content
 * @param {{accept?: string, danger?: boolean}} choice The accepting button, if there is one.
 * @returns {Promise<boolean>}
 */
export function ask(title, content, { accept, danger = false } = {}) {
  const id = `dialog-title-${++opened}`;
  const dialog = html("dialog", { "aria-labelledby": id });
  return new Promise((resolve) => {
    const end = (/** @type {boolean} */ accepted) => {
      dialog.close();
      dialog.remove();
      resolve(accepted);
    };
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      end(true);
    };
    dialog.oncancel = dialog.onclose = () => end(false);
    dialog.append(html("form", { onsubmit },
      html("h2", { id }, title),
      content,
      html("div", { class: "actions" },
        html("button", { type: "button", onclick: () => end(false) }, accept ? "Cancel" : "Close"),
        accept && html("button", { class: danger ? "primary danger" : "primary" }, accept))));
    document.body.append(dialog);
    dialog.showModal();
  });
}

/**
 * Asks before something that cannot be undone. Cancel has the focus.
 * @param {string} title
 * @param {string} text
 * @param {string} accept
 */
export function confirmLoss(title, text, accept) {
  return ask(title, [html("p", {}, text)], { accept, danger: true });
}
