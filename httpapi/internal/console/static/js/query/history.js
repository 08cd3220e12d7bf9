// The queries that were run in this browser, newest first.

import { ask } from "../page/dialog.js";
import { html } from "../page/dom.js";
import { shortened } from "../page/parts.js";
import { Remembered } from "../page/remembered.js";
import { code } from "../prolog/highlight.js";

const mostKept = 100;
const kept = new Remembered("localStorage", "history", /** @type {string[]} */ ([]));

/** @type {string[]} What the arrow keys walk through: the text that was being typed, then the history. */
let walk = [];
let position = 0;

/** @param {string} goal */
export function remember(goal) {
  kept.set([goal, ...kept.value.filter((other) => other !== goal)].slice(0, mostKept));
  walk = [];
}

/**
 * @param {string} shown
 * @param {number} step 1 for an older query, -1 for a newer one.
 * @returns {string | undefined}
 */
export function recall(shown, step) {
  if (walk.length === 0) {
    walk = [shown, ...kept.value.filter((goal) => goal !== shown)];
    position = 0;
  }
  walk[position] = shown;
  if (walk[position + step] === undefined) return undefined;
  position += step;
  return walk[position];
}

/** Lists the history, and resolves to the query that was chosen, if any. */
export async function chooseFromHistory() {
  let chosen = "";
  const entries = kept.value.map((goal) => html("li", {}, html("button", { onclick: () => (chosen = goal) }, code(shortened(goal, 300)))));
  const clear = () => {
    kept.set([]);
    walk = [];
  };
  await ask("History", entries.length === 0
    ? [html("p", {}, "The queries that you run will be listed here.")]
    : [html("ul", { class: "history" }, entries), html("button", { class: "link", onclick: clear }, "Clear the history")]);
  return chosen;
}
