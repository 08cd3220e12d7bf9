// The table of answers. It draws one page at a time, so it stays fast with any number of answers.

import { html, setChildren } from "../page/dom.js";
import { announce, formatCount, formatNumber, notice, truncate, truthBadge } from "../page/widgets.js";
import { code } from "../prolog/highlight.js";
import { cellContent, isNumeric } from "./cell.js";
import { sortAnswers } from "./sort-answers.js";
import { sortHeaders } from "./sort-headers.js";

/** @import { Answer, Result } from "../server/api.js" */
/** @import { Order } from "./sort-answers.js" */

const pageSize = 100;
const maxCellLength = 400; // characters; the chosen answer is shown in full
const minWideColumns = 6; // a table this wide has its explanation below it, not beside it

export class AnswerTable {
  #result;
  #explain;
  #hasConditions;
  /** Whether each variable's column holds numbers. */
  #numeric;
  #truthFilter = "all";
  /** @type {Order | undefined} */
  #order;
  #sortNote = html("div", { class: "sort-note" });
  /** @type {Answer[]} The answers that pass the truth filter, in the chosen order. */
  #answers;
  /** @type {Answer | undefined} */
  #chosen;
  /** The index in #answers of the row that takes the focus. */
  #current = 0;
  #body = html("tbody", { onkeydown: (event) => this.#onKey(event) });
  #table;
  #range = html("span", { class: "hint push range" });
  #previous = html("button", { "aria-label": "Previous page", onclick: () => this.#turnPage(-1) }, "‹");
  #next = html("button", { "aria-label": "Next page", onclick: () => this.#turnPage(1) }, "›");

  /**
   * @param {Result} result
   * @param {(answer: Answer) => void} explain
   */
  constructor(result, explain) {
    this.#result = result;
    this.#explain = explain;
    this.#answers = result.answers;
    this.#hasConditions = result.answers.some(({ delays, constraints }) => delays || constraints);
    this.#numeric = result.vars.map((name) => isNumeric(result.answers.map(({ bindings }) => bindings[name])));
    this.#table = html("table", { role: "grid", "aria-label": "Answers; press Enter on one for its explanation" },
      html("thead", {}, html("tr", { "aria-rowindex": 1 },
        html("th", { class: "fit" }, "Truth"),
        sortHeaders(result.vars, this.#numeric, (order) => this.#sort(order)),
        this.#hasConditions && html("th", {}, "Conditions"),
        result.vars.length === 0 && !this.#hasConditions && html("td"))),
      this.#body);
    const paged = result.answers.length > pageSize;
    const hasMixedTruth = result.answers[0].truth !== result.answers.at(-1)?.truth;
    this.element = html("div", { class: result.vars.length >= minWideColumns ? "answers wide" : "answers" },
      this.#sortNote,
      html("div", { class: "scroll" }, this.#table),
      paged && html("div", { class: "bar pages" }, hasMixedTruth && this.#filter(), this.#range, this.#previous, this.#next));
    this.#draw();
  }

  /**
   * Builds the filter by truth value. Undefined answers come last, so without the filter they could
   * be many pages away.
   */
  #filter() {
    const select = html("select", { id: "truth-filter" }, ["all", "true", "undefined"].map((truth) => html("option", {}, truth)));
    select.addEventListener("change", () => {
      this.#truthFilter = select.value;
      this.#arrange();
    });
    return html("label", {}, "Show", select);
  }

  /** @param {Order | undefined} order */
  #sort(order) {
    this.#order = order;
    const { truncated, answers } = this.#result;
    const caveat = order && truncated &&
      `Only the first ${formatCount(answers.length, "answer")} were fetched and sorted. To sort them all, raise the limit or use order_by in the query.`;
    setChildren(this.#sortNote, caveat && notice("warning", "partly sorted", caveat));
    if (caveat) announce(caveat);
    this.#arrange();
  }

  /** Filters and sorts the answers, and goes back to the first page. */
  #arrange() {
    const passing = this.#result.answers.filter(({ truth }) => this.#truthFilter === "all" || truth === this.#truthFilter);
    this.#answers = this.#order ? sortAnswers(passing, this.#order) : passing;
    this.#current = 0;
    this.#draw();
  }

  get #pageStart() {
    return this.#current - (this.#current % pageSize);
  }

  #draw() {
    const first = this.#pageStart;
    const page = this.#answers.slice(first, first + pageSize);
    setChildren(this.#body, page.map((_, i) => this.#row(first + i)));
    this.#table.ariaRowCount = String(this.#answers.length + 1);
    this.#table.parentElement?.scrollTo({ top: 0 });
    this.#range.textContent = `${formatNumber(first + 1)}–${formatNumber(first + page.length)} of ${formatNumber(this.#answers.length)}`;
    this.#previous.ariaDisabled = String(first === 0);
    this.#next.ariaDisabled = String(first + pageSize >= this.#answers.length);
  }

  /** @param {number} index */
  #row(index) {
    const answer = this.#answers[index];
    const maxLength = answer === this.#chosen ? Infinity : maxCellLength;
    const condition = (/** @type {string} */ words, /** @type {string[] | undefined} */ goals) =>
      goals && html("div", {}, html("span", { class: "hint" }, words), " ", code(truncate(goals.join(", "), maxLength)));
    const attributes = {
      class: answer.truth, tabindex: index === this.#current ? 0 : -1,
      "aria-rowindex": index + 2, "aria-selected": String(answer === this.#chosen),
      onclick: () => getSelection()?.isCollapsed !== false && this.#choose(index), // ignore a drag that selects text
    };
    return html("tr", attributes,
      html("td", { class: "fit" }, truthBadge(answer.truth)),
      this.#result.vars.map((name, i) =>
        html("td", { class: this.#numeric[i] ? "value number" : "value" }, cellContent(answer.bindings[name], maxLength))),
      (this.#hasConditions || this.#result.vars.length === 0) &&
        html("td", { class: "conditions" }, condition("waits on", answer.delays), condition("where", answer.constraints)));
  }

  /** @param {number} index */
  #choose(index) {
    const before = this.#chosen ? this.#answers.indexOf(this.#chosen) : -1;
    this.#chosen = this.#answers[index];
    for (const changed of [before, index]) this.#body.rows[changed - this.#pageStart]?.replaceWith(this.#row(changed));
    this.#moveTo(index);
    this.#explain(this.#chosen);
  }

  /** @param {number} index */
  #moveTo(index) {
    const first = this.#pageStart;
    this.#body.rows[this.#current - first].tabIndex = -1;
    this.#current = Math.max(0, Math.min(index, this.#answers.length - 1));
    if (this.#pageStart !== first) this.#draw();
    const row = this.#body.rows[this.#current - this.#pageStart];
    row.tabIndex = 0;
    row.focus({ preventScroll: true });
    row.scrollIntoView({ block: "nearest" });
  }

  /** @param {number} pages */
  #turnPage(pages) {
    const first = this.#pageStart + pages * pageSize;
    if (first < 0 || first >= this.#answers.length) return;
    this.#current = first;
    this.#draw();
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: pageSize, PageUp: -pageSize, End: Infinity, Home: -Infinity };
    const step = new Map(Object.entries(steps)).get(event.key);
    if (step) this.#moveTo(this.#current + step);
    else if (event.key === "Enter" || event.key === " ") this.#choose(this.#current);
    else return;
    event.preventDefault();
  }
}
