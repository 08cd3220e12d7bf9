// The fields of the query view that decide the answers.

import { byId, find } from "../page/dom.js";
import { Editor } from "../page/editor.js";
import { withOffset } from "../revisions/moment.js";
import { isDatalogOn, setDatalog } from "./datalog-switch.js";

/** @import { QueryForm } from "./query-address.js" */

export const editor = new Editor(byId("query-editor"), { label: "Query", placeholder: "Ask a question, such as member(X, [1, 2, 3])", prompt: "?-" });
const limit = find(document, "#limit", HTMLSelectElement);
export const assumed = find(document, "#assume", HTMLInputElement);
export const now = find(document, "#now", HTMLInputElement);
export const asOf = find(document, "#as-of", HTMLInputElement);

/** @returns {QueryForm} */
export function readForm() {
  return {
    goal: editor.text, datalog: isDatalogOn(), assume: assumed.value, now: now.value.trim(), asOf: withOffset(asOf.value.trim()), limit: limit.value,
  };
}

/** @param {QueryForm} form */
export function fillForm(form) {
  editor.text = form.goal;
  setDatalog(form.datalog);
  assumed.value = form.assume;
  now.value = form.now;
  asOf.value = form.asOf;
  limit.value = form.limit;
  if (limit.selectedIndex < 0) limit.value = "";
}
