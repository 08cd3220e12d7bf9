// The panel that the query view shows before the first query. It offers the bundled examples, or
// suggests goals for the database's own predicates.

import { byId, html, setChildren } from "../page/dom.js";
import { errorNotice, truncate } from "../page/widgets.js";
import { code } from "../prolog/highlight.js";
import { writeGoal } from "../prolog/named-columns.js";
import { loadRelation, putProgram } from "../server/api.js";
import { onCatalog, readCatalog } from "../server/catalog.js";
import { request } from "../server/request.js";
import { setDatalog } from "./datalog-switch.js";

/** @import { Catalog } from "../server/catalog.js" */
/** @typedef {{name: string, about: string, query: string, source: string, datalog: boolean, relations: Record<string, string>}} Example */

const maxSuggestions = 12;
const maxGoalLength = 80; // characters

/** @type {Promise<Example[]>} */
const examples = request("GET", "console/examples.json").then(JSON.parse, () => []);

/** @param {(goal: string) => void} run */
export function initStartPanel(run) {
  onCatalog(async (catalog) => {
    const allExamples = await examples;
    const offered = holdsOnlyExamples(catalog, allExamples);
    byId("examples-open").hidden = !offered || catalog.programs.length === 0;
    setChildren(byId("start"), offered ? exampleCards(catalog, allExamples, run) : suggestions(catalog, run));
  });
}

/**
 * Reports whether the database holds nothing but examples. Only then are examples offered, so that
 * they are never mixed into a user's own data.
 * @param {Catalog} catalog
 * @param {Example[]} allExamples
 */
function holdsOnlyExamples({ programs, predicates }, allExamples) {
  const loaded = allExamples.filter(({ name }) => programs.includes(name));
  return loaded.length === programs.length &&
    predicates.every(({ name, facts }) => facts === 0 || loaded.some(({ relations }) => Object.hasOwn(relations, name)));
}

/**
 * @param {Catalog} catalog
 * @param {Example[]} allExamples
 * @param {(goal: string) => void} run
 */
function exampleCards({ programs }, allExamples, run) {
  const failure = html("div");
  const card = (/** @type {Example} */ example) => {
    const runExample = () => {
      setDatalog(example.datalog);
      run(example.query);
    };
    const onclick = () => install(example, allExamples).then(runExample, (error) => setChildren(failure, errorNotice(error)));
    return html("li", {}, html("button", { class: "card example", "data-example": example.name, onclick },
      html("strong", {}, example.name),
      html("span", { class: "about" }, example.about),
      code(`?- ${example.query}.`),
      html("span", { class: "action" }, programs.includes(example.name) ? "Run →" : "Load and run →")));
  };
  return [
    html("h2", {}, programs.length === 0 ? "This database is empty" : "Examples"),
    html("p", { class: "hint" }, "Start with an example, ", html("a", { href: "#load" }, "load a CSV file"),
      " or ", html("a", { href: "#programs" }, "write a program"), "."),
    failure,
    html("ul", { class: "examples" }, allExamples.map(card)),
  ];
}

/**
 * @param {Example} example
 * @param {Example[]} allExamples
 */
async function install({ name, source, relations }, allExamples) {
  const catalog = await readCatalog();
  if (catalog.programs.includes(name)) return; // do not overwrite the user's edits to the example
  if (!holdsOnlyExamples(catalog, allExamples)) throw new Error("the database now has other data, so the example was not loaded");
  await putProgram(name, source);
  for (const [relation, body] of Object.entries(relations)) await loadRelation(relation, { format: "csv" }, { body });
}

/**
 * @param {Catalog} catalog
 * @param {(goal: string) => void} run
 */
function suggestions({ predicates }, run) {
  return [
    html("h2", {}, "Ask something"),
    html("p", { class: "hint" }, "Type a goal above, start from one of these, or ", html("a", { href: "#predicates" }, "browse the predicates"), "."),
    html("ul", { class: "suggestions" }, predicates.slice(0, maxSuggestions).map(writeGoal).map((goal) =>
      html("li", {}, html("button", { onclick: () => run(goal) }, code(truncate(goal, maxGoalLength)))))),
  ];
}
