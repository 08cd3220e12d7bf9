// The queries that were run in this browser, newest first.

import { showDialog } from "../page/dialog.js";
import { html } from "../page/dom.js";
import { StoredValue } from "../page/stored-value.js";
import { truncate } from "../page/widgets.js";
import { code } from "../prolog/highlight.js";

const maxEntries = 100;
const savedGoals = new StoredValue("localStorage", "history", /** @type {string[]} */ ([]));

/** @type {string[]} The texts that the arrow keys step through: the text that was being typed, and then the history. */
let recallList = [];
let position = 0;

/** @param {string} goal */
export function remember(goal) {
  savedGoals.set([goal, ...savedGoals.value.filter((other) => other !== goal)].slice(0, maxEntries));
  recallList = [];
}

/**
 * Steps through the history. Returns the text to show next, or undefined at either end.
 * @param {string} currentText
 * @param {number} step 1 for an older query, -1 for a newer one.
 * @returns {string | undefined}
 */
export function recall(currentText, step) {
  if (recallList.length === 0) {
    recallList = [currentText, ...savedGoals.value.filter((goal) => goal !== currentText)];
    position = 0;
  }
  recallList[position] = currentText;
  if (recallList[position + step] === undefined) return undefined;
  position += step;
  return recallList[position];
}

/** Lists the history, and resolves to the query that was chosen, if any. */
export async function chooseFromHistory() {
  let chosen = "";
  const entries = savedGoals.value.map((goal) => html("li", {}, html("button", { onclick: () => (chosen = goal) }, code(truncate(goal, 300)))));
  const clear = () => {
    savedGoals.set([]);
    recallList = [];
  };
  await showDialog("History", entries.length === 0
    ? [html("p", {}, "The queries that you run will be listed here.")]
    : [html("ul", { class: "history" }, entries), html("button", { class: "link", onclick: clear }, "Clear the history")]);
  return chosen;
}
