// The headers of the variables' columns. Pressing one sorts up, then down, then not at all.

import { html } from "../page/dom.js";
import { code } from "../prolog/highlight.js";

/** @import { Order } from "./sort-answers.js" */

/**
 * Returns a header for each variable. Together they are one stop for Tab, and ← and → move between
 * them, so that a wide table does not put twenty stops before its rows.
 * @param {string[]} variables
 * @param {boolean[]} numeric Whether each column is aligned as numbers.
 * @param {(order: Order | undefined) => void} sort
 */
export function sortHeaders(variables, numeric, sort) {
  /** @type {HTMLButtonElement[]} */
  const buttons = variables.map((variable, i) => html("button", {
    class: "sort", title: `Sort by ${variable}`, tabindex: i === 0 ? 0 : -1,
    onclick: () => toggle(i),
    onfocus: () => buttons.forEach((button, other) => (button.tabIndex = other === i ? 0 : -1)),
    onkeydown: (event) => move(event, i),
  }, code(variable)));
  const headers = buttons.map((button, i) => html("th", { class: numeric[i] && "number" }, button));

  /** @param {number} column */
  function toggle(column) {
    const before = headers[column].ariaSort;
    for (const header of headers) header.ariaSort = null;
    if (before === "descending") {
      sort(undefined);
      return;
    }
    const descending = before === "ascending";
    headers[column].ariaSort = descending ? "descending" : "ascending";
    sort({ variable: variables[column], descending });
  }

  /**
   * @param {KeyboardEvent} event
   * @param {number} column
   */
  function move(event, column) {
    if (event.altKey || event.metaKey || (event.key !== "ArrowLeft" && event.key !== "ArrowRight")) return;
    event.preventDefault();
    buttons[column + (event.key === "ArrowLeft" ? -1 : 1)]?.focus();
  }

  return headers;
}
