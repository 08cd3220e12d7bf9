// Fetches the database's programs and predicates, and notifies the views that list them.

import { byId, html, setChildren } from "../page/dom.js";
import { errorNotice } from "../page/widgets.js";
import { listPredicates, listPrograms } from "./api.js";

/** @import { Predicate } from "./api.js" */
/** @typedef {{programs: string[], allDatalog: boolean, predicates: Predicate[]}} Catalog allDatalog is false if there is no program. */

/** @type {((catalog: Catalog) => void)[]} */
const listeners = [];
/** Numbers the refreshes, so that the reply to an outdated refresh is ignored. */
let latestRequest = 0;
let lastCatalogJSON = "";

/** @param {(catalog: Catalog) => void} listener Called whenever the catalog has changed. */
export function onCatalog(listener) {
  listeners.push(listener);
}

/** @returns {Promise<Catalog>} */
export async function readCatalog() {
  const programs = await listPrograms();
  const allDatalog = programs.length > 0 && programs.every(({ datalog }) => datalog);
  return { programs: programs.map(({ name }) => name), allDatalog, predicates: await listPredicates() };
}

/** Reads the catalog again. A failure is shown above the views. */
export async function refreshCatalog() {
  const requestNumber = ++latestRequest;
  try {
    const catalog = await readCatalog();
    if (requestNumber !== latestRequest) return;
    setChildren(byId("page-error"));
    const text = JSON.stringify(catalog);
    if (text === lastCatalogJSON) return; // redrawing the views would lose the focus
    lastCatalogJSON = text;
    for (const listener of listeners) listener(catalog);
  } catch (error) {
    if (requestNumber !== latestRequest) return;
    setChildren(byId("page-error"), errorNotice(error, " ", html("button", { class: "link", onclick: refreshCatalog }, "Try again")));
  }
}
