// The switch that makes queries Datalog. Until the user sets it, it is on if the database has
// programs and all of them are Datalog.

import { find } from "../page/dom.js";
import { StoredValue } from "../page/stored-value.js";
import { onCatalog } from "../server/catalog.js";

const checkbox = find(document, "#datalog", HTMLInputElement);
const saved = new StoredValue("localStorage", "datalog", /** @type {boolean | null} */ (null));
let followsPrograms = saved.value === null;

export function isDatalogOn() {
  return checkbox.checked;
}

/**
 * Sets the switch until the page is closed or the user changes it.
 * @param {boolean} on
 */
export function setDatalog(on) {
  followsPrograms = false;
  checkbox.checked = on;
}

checkbox.checked = saved.value ?? false;
checkbox.addEventListener("change", () => {
  followsPrograms = false;
  saved.set(checkbox.checked);
});
onCatalog(({ allDatalog }) => {
  if (followsPrograms) checkbox.checked = allDatalog;
});
