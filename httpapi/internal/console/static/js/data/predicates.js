// The predicates view.

import { confirmLoss } from "../page/dialog.js";
import { byId, fill, find, html } from "../page/dom.js";
import { columnChips, counted, errorNotice, grouped } from "../page/parts.js";
import { programAddress } from "../page/route.js";
import { writeAtom, writeGoal } from "../prolog/write.js";
import { runGoal } from "../query/query.js";
import { dropRelation } from "../server/api.js";
import { onCatalog, refreshCatalog } from "../server/catalog.js";

/** @import { Predicate } from "../server/api.js" */

const mostRows = 500;
const filter = find(document, "#predicates-filter", HTMLInputElement);

/** @type {Predicate[]} */
let predicates = [];

export function showPredicates() {
  filter.focus();
}

/** @param {Predicate} predicate */
function indicator({ name, arity }) {
  return `${writeAtom(name)}/${arity}`;
}

function draw() {
  const matching = predicates.filter((predicate) => indicator(predicate).toLowerCase().includes(filter.value.trim().toLowerCase()));
  const shown = matching.slice(0, mostRows);
  byId("predicates-count").textContent =
    shown.length < predicates.length ? `${grouped(shown.length)} of ${grouped(predicates.length)}` : grouped(shown.length);
  if (shown.length === 0) {
    const text = predicates.length > 0 ? "No predicate has such a name." : "There are none yet. Load a file or write a program.";
    fill(byId("predicates-list"), html("p", { class: "blank" }, text));
    return;
  }
  fill(byId("predicates-list"), html("table", { "aria-label": "Predicates" },
    html("thead", {}, html("tr", {},
      html("th", {}, "Predicate"), html("th", { class: "number" }, "Stored facts"), html("th", { class: "number" }, "Clauses"),
      html("th", {}, "Program"), html("th", {}, "Columns"), html("th", {}, "Tabling"),
      html("th", {}, html("span", { class: "unseen" }, "Actions")))),
    html("tbody", {}, shown.map(row))));
}

/** @param {Predicate} predicate */
function row(predicate) {
  const { facts, clauses, program, columns, tabled, why } = predicate;
  const count = (/** @type {number} */ n) => html("td", { class: n > 0 ? "number" : "number hint" }, grouped(n));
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
  if (!(await confirmLoss(`Drop ${indicator(relation)}?`, `This deletes its ${counted(relation.facts, "stored fact")} for good.`, "Drop"))) return;
  try {
    await dropRelation(relation);
    filter.focus();
    refreshCatalog();
  } catch (error) {
    fill(byId("trouble"), errorNotice(error));
  }
}

filter.addEventListener("input", draw);
onCatalog((catalog) => {
  predicates = catalog.predicates;
  draw();
});
