// A Prolog editor built on a textarea. The textarea's own text is transparent, and the visible
// lines are drawn behind it with highlighting, line numbers and problems. Only visible lines are
// drawn, so a long program costs little more than a short one.

import { highlightLines } from "../prolog/highlight.js";
import { html, setChildren } from "./dom.js";

/** @import { Violation } from "../server/request.js" */
/** @typedef {{kind: "error" | "warning", line: number, column?: number, message: string, violations?: Violation[]}} Problem */

const lineHeight = 22; // pixels, as in editor.css
const characterWidth = 8.4; // pixels, approximately
const linesOfContext = 200; // lines tokenised above the viewport, in case a comment starts there
const maxLinesInView = 150;

export class Editor {
  #lines = [""];
  /** @type {Problem[]} */
  #problems = [];
  #markedLine = 0;
  #gutter = html("div", { class: "gutter", "aria-hidden": "true" });
  #backdrop = html("div", { class: "backdrop", "aria-hidden": "true" });
  #host;
  #prompt;

  /**
   * @param {HTMLElement} host
   * @param {{label: string, placeholder: string, prompt?: string}} options The prompt replaces the line number while the text has only one line.
   */
  constructor(host, { label, placeholder, prompt }) {
    this.#host = host;
    this.#prompt = prompt;
    this.input = html("textarea", {
      "aria-label": label, placeholder, wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off",
      oninput: () => this.#changed(), onscroll: () => this.#draw(),
    });
    host.classList.add("editor");
    setChildren(host, this.#gutter, html("div", { class: "sheet" }, this.#backdrop, this.input));
    this.#changed();
  }

  get text() {
    return this.input.value;
  }

  set text(text) {
    this.input.value = text;
    this.#changed();
  }

  /** @param {Problem[]} problems The problems to mark. They stay marked until the text changes. */
  mark(problems) {
    this.#problems = problems;
    this.input.ariaInvalid = problems.some(({ kind }) => kind === "error") ? "true" : null;
    this.#draw();
  }

  /**
   * Moves the caret to a line and column, and scrolls it into view. Both numbers count from 1.
   * @param {number} line
   * @param {number} column
   */
  goTo(line, column = 1) {
    line = Math.max(1, Math.min(line, this.#lines.length));
    const start = this.#lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    const prefix = textBeforeColumn(this.#lines[line - 1], column).length;
    const offset = start + prefix;
    this.#markedLine = line;
    this.input.setSelectionRange(offset, offset);
    this.input.focus();
    this.input.scrollTop = (line - 1) * lineHeight - this.input.clientHeight / 3;
    this.input.scrollLeft = prefix * characterWidth - 0.8 * this.input.clientWidth;
    this.#draw();
  }

  /**
   * Returns where in the window the character at an offset is, approximately.
   * @param {number} offset
   */
  rectangleAt(offset) {
    const lines = this.text.slice(0, offset).split("\n");
    const box = this.input.getBoundingClientRect();
    const left = box.left + lines[lines.length - 1].length * characterWidth - this.input.scrollLeft;
    const top = box.top + parseFloat(getComputedStyle(this.input).paddingTop) + (lines.length - 1) * lineHeight - this.input.scrollTop;
    return new DOMRect(left, top, characterWidth, lineHeight);
  }

  #changed() {
    this.#lines = this.text.split("\n");
    this.#markedLine = 0;
    this.#host.style.setProperty("--lines", String(this.#lines.length));
    this.#host.style.setProperty("--digits", String(Math.max(2, String(this.#lines.length).length)));
    this.mark([]);
  }

  #draw() {
    const { scrollTop, scrollLeft } = this.input;
    const first = Math.max(0, Math.floor(scrollTop / lineHeight) - 1);
    const from = Math.max(0, first - linesOfContext);
    const lines = highlightLines(this.#lines.slice(from, first + maxLinesInView).join("\n"), first - from);
    const numbers = [];
    const rows = [];
    for (const [i, parts] of lines.entries()) {
      const line = first + i + 1;
      const problem = this.#problems.find((p) => p.line === line);
      const kind = problem?.kind ?? (line === this.#markedLine && "marked");
      numbers.push(html("div", { class: kind }, (this.#lines.length === 1 && this.#prompt) || String(line)));
      rows.push(html("div", { class: kind }, parts, problem && this.#annotate(problem)));
    }
    setChildren(this.#gutter, html("div", {}, numbers));
    setChildren(this.#backdrop, html("div", {}, rows));
    this.#host.style.setProperty("--top", `${first * lineHeight - scrollTop}px`);
    this.#host.style.setProperty("--left", `${-scrollLeft}px`);
  }

  /** @param {Problem} problem */
  #annotate({ line, column, message }) {
    const prefix = column !== undefined && textBeforeColumn(this.#lines[line - 1], column);
    return [
      html("span", { class: "message" }, message.replace(/^line \d+(, column \d+)?: /, "")),
      prefix !== false && html("span", { class: "pointer" }, html("span", {}, prefix), html("span", { class: "caret" })),
    ];
  }
}

/**
 * Returns the part of a line before a column. Columns count code points, as the server's do.
 * @param {string} line
 * @param {number} column
 */
function textBeforeColumn(line, column) {
  return Array.from(line).slice(0, column - 1).join("");
}
