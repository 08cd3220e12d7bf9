// The predicates view: a filterable table of the database's predicates and relations.

import { confirmDestructive } from "../page/dialog.js";
import { byId, find, html, setChildren } from "../page/dom.js";
import { programAddress } from "../page/route.js";
import { columnChips, errorNotice, formatCount, formatNumber, showPageWarnings } from "../page/widgets.js";
import { writeGoal } from "../prolog/named-columns.js";
import { writeAtom } from "../prolog/write.js";
import { runGoal } from "../query/query.js";
import { dropRelation } from "../server/api.js";
import { onCatalog, refreshCatalog } from "../server/catalog.js";

/** @import { Predicate } from "../server/api.js" */

const maxRows = 500;
const filter = find(document, "#predicates-filter", HTMLInputElement);

/** @type {Predicate[]} */
let predicates = [];

export function showPredicates() {
  filter.focus();
}

/**
 * Returns the predicate indicator, name/arity.
 * @param {Predicate} predicate
 */
function indicator({ name, arity }) {
  return `${writeAtom(name)}/${arity}`;
}

function draw() {
  const search = filter.value.trim().toLowerCase();
  const matching = predicates.filter((predicate) => indicator(predicate).toLowerCase().includes(search));
  const shown = matching.slice(0, maxRows);
  byId("predicates-count").textContent =
    shown.length < predicates.length ? `${formatNumber(shown.length)} of ${formatNumber(predicates.length)}` : formatNumber(shown.length);
  if (shown.length === 0) {
    const text = predicates.length > 0 ? "No predicate has such a name." : "There are none yet. Load a file or write a program.";
    setChildren(byId("predicates-list"), html("p", { class: "blank" }, text));
    return;
  }
  setChildren(byId("predicates-list"), html("table", { "aria-label": "Predicates" },
    html("thead", {}, html("tr", {},
      html("th", {}, "Predicate"), html("th", { class: "number" }, "Stored facts"), html("th", { class: "number" }, "Clauses"),
      html("th", {}, "Program"), html("th", {}, "Columns"), html("th", {}, "Tabling"),
      html("th", {}, html("span", { class: "visually-hidden" }, "Actions")))),
    html("tbody", {}, shown.map(row))));
}

/** @param {Predicate} predicate */
function row(predicate) {
  const { facts, clauses, program, columns, tabled, why } = predicate;
  const count = (/** @type {number} */ n) => html("td", { class: n > 0 ? "number" : "number hint" }, formatNumber(n));
  return html("tr", {},
    html("th", { scope: "row" },
      html("button", { class: "link code ask", title: "Query it", onclick: () => runGoal(writeGoal(predicate)) }, indicator(predicate))),
    count(facts),
    count(clauses),
    html("td", {}, program && html("a", { href: programAddress(program) }, program)),
    html("td", {}, columns.length > 0 && columnChips(columns)),
    html("td", {}, tabled && html("span", { class: "tag" }, "tabled"), " ", (clauses > 0 || tabled) && html("span", { class: "hint" }, why)),
    html("td", { class: "fit" }, (facts > 0 || columns.length > 0) &&
      html("button", { class: "link danger drop", "aria-label": `Drop ${indicator(predicate)}`, onclick: () => drop(predicate) }, "Drop")));
}

/** @param {Predicate} relation */
async function drop(relation) {
  const consequence = `This deletes its ${formatCount(relation.facts, "stored fact")} for good.`;
  if (!(await confirmDestructive(`Drop ${indicator(relation)}?`, consequence, "Drop"))) return;
  try {
    showPageWarnings((await dropRelation(relation)).warnings);
    filter.focus();
    refreshCatalog();
  } catch (error) {
    setChildren(byId("page-error"), errorNotice(error));
    byId("page-error").scrollIntoView({ block: "nearest" });
  }
}

filter.addEventListener("input", draw);
onCatalog((catalog) => {
  predicates = catalog.predicates;
  draw();
});
