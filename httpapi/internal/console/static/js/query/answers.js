// The table of answers. It draws one page at a time, so their number does not matter.

import { fill, html } from "../page/dom.js";
import { grouped, shortened, truthBadge } from "../page/parts.js";
import { code } from "../prolog/highlight.js";
import { writeTerm } from "../prolog/write.js";

/** @import { Answer, Result } from "../server/api.js" */

const pageSize = 100;
const longestCell = 400; // characters; the chosen answer is shown whole

export class AnswerTable {
  #result;
  #explain;
  #hasConditions;
  /** @type {Answer[]} Those that the filter lets through. */
  #answers;
  /** @type {Answer | undefined} */
  #chosen;
  /** The index in #answers of the row that takes the focus. */
  #current = 0;
  #body = html("tbody", { onkeydown: (event) => this.#onKey(event) });
  #table;
  #range = html("span", { class: "hint push range" });
  #previous = html("button", { "aria-label": "Previous page", onclick: () => this.#turn(-1) }, "‹");
  #next = html("button", { "aria-label": "Next page", onclick: () => this.#turn(1) }, "›");

  /**
   * @param {Result} result
   * @param {(answer: Answer) => void} explain
   */
  constructor(result, explain) {
    this.#result = result;
    this.#explain = explain;
    this.#answers = result.answers;
    this.#hasConditions = result.answers.some(({ delays, constraints }) => delays || constraints);
    this.#table = html("table", { role: "grid", "aria-label": "Answers; press Enter on one for its explanation" },
      html("thead", {}, html("tr", { "aria-rowindex": 1 },
        html("th", { class: "fit" }, "Truth"),
        result.vars.map((name) => html("th", {}, code(name))),
        this.#hasConditions && html("th", {}, "Conditions"),
        result.vars.length === 0 && !this.#hasConditions && html("td"))),
      this.#body);
    const paged = result.answers.length > pageSize;
    const mixed = result.answers[0].truth !== result.answers.at(-1)?.truth;
    this.element = html("div", { class: "answers" },
      html("div", { class: "scroll" }, this.#table),
      paged && html("div", { class: "bar pages" }, mixed && this.#filter(), this.#range, this.#previous, this.#next));
    this.#draw();
  }

  /** Undefined answers come last, which may be many pages away. */
  #filter() {
    const select = html("select", { id: "truth-filter" }, ["all", "true", "undefined"].map((truth) => html("option", {}, truth)));
    select.addEventListener("change", () => {
      this.#answers = this.#result.answers.filter(({ truth }) => select.value === "all" || truth === select.value);
      this.#current = 0;
      this.#draw();
    });
    return html("label", {}, "Show", select);
  }

  get #first() {
    return this.#current - (this.#current % pageSize);
  }

  #draw() {
    const first = this.#first;
    const page = this.#answers.slice(first, first + pageSize);
    fill(this.#body, page.map((_, i) => this.#row(first + i)));
    this.#table.ariaRowCount = String(this.#answers.length + 1);
    this.#table.parentElement?.scrollTo(0, 0);
    this.#range.textContent = `${grouped(first + 1)}–${grouped(first + page.length)} of ${grouped(this.#answers.length)}`;
    this.#previous.ariaDisabled = String(first === 0);
    this.#next.ariaDisabled = String(first + pageSize >= this.#answers.length);
  }

  /** @param {number} index */
  #row(index) {
    const answer = this.#answers[index];
    const longest = answer === this.#chosen ? Infinity : longestCell;
    const condition = (/** @type {string} */ words, /** @type {string[] | undefined} */ goals) =>
      goals && html("div", {}, html("span", { class: "hint" }, words), " ", code(shortened(goals.join(", "), longest)));
    const attributes = {
      class: answer.truth, tabindex: index === this.#current ? 0 : -1,
      "aria-rowindex": index + 2, "aria-selected": String(answer === this.#chosen),
      onclick: () => getSelection()?.isCollapsed !== false && this.#choose(index), // a drag selects text to copy
    };
    return html("tr", attributes,
      html("td", { class: "fit" }, truthBadge(answer.truth)),
      this.#result.vars.map((name) => html("td", { class: "value" }, code(shortened(writeTerm(answer.bindings[name], longest), longest)))),
      (this.#hasConditions || this.#result.vars.length === 0) &&
        html("td", { class: "conditions" }, condition("waits on", answer.delays), condition("where", answer.constraints)));
  }

  /** @param {number} index */
  #choose(index) {
    const before = this.#chosen ? this.#answers.indexOf(this.#chosen) : -1;
    this.#chosen = this.#answers[index];
    for (const changed of [before, index]) this.#body.rows[changed - this.#first]?.replaceWith(this.#row(changed));
    this.#moveTo(index);
    this.#explain(this.#chosen);
  }

  /** @param {number} index */
  #moveTo(index) {
    const first = this.#first;
    this.#body.rows[this.#current - first].tabIndex = -1;
    this.#current = Math.max(0, Math.min(index, this.#answers.length - 1));
    if (this.#first !== first) this.#draw();
    const row = this.#body.rows[this.#current - this.#first];
    row.tabIndex = 0;
    row.focus({ preventScroll: true });
    row.scrollIntoView({ block: "nearest" });
  }

  /** @param {number} pages */
  #turn(pages) {
    const first = this.#first + pages * pageSize;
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
