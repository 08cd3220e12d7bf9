// The programs and predicates that the database has, for the views that list them.

import { byId, fill, html } from "../page/dom.js";
import { errorNotice } from "../page/parts.js";
import { listPredicates, listPrograms } from "./api.js";

/** @import { Predicate } from "./api.js" */
/** @typedef {{programs: string[], predicates: Predicate[]}} Catalog */

/** @type {((catalog: Catalog) => void)[]} */
const listeners = [];
let newest = 0;
let shown = "";

/** @param {(catalog: Catalog) => void} listener Called whenever the catalog has changed. */
export function onCatalog(listener) {
  listeners.push(listener);
}

/** @returns {Promise<Catalog>} */
export async function readCatalog() {
  return { programs: (await listPrograms()).map(({ name }) => name), predicates: await listPredicates() };
}

/** Reads the catalog again. A failure is shown above the views. */
export async function refreshCatalog() {
  const turn = ++newest;
  try {
    const catalog = await readCatalog();
    if (turn !== newest) return;
    fill(byId("trouble"));
    const text = JSON.stringify(catalog);
    if (text === shown) return; // drawing it again would take the focus away
    shown = text;
    for (const listener of listeners) listener(catalog);
  } catch (error) {
    if (turn !== newest) return;
    fill(byId("trouble"), errorNotice(error, " ", html("button", { class: "link", onclick: refreshCatalog }, "Try again")));
  }
}
