// A text area for Prolog. Its own text is invisible: the lines in view are drawn behind it,
// with colours, numbers and problems, so a long program costs little more than a short one.

import { highlightLines } from "../prolog/highlight.js";
import { fill, html } from "./dom.js";

/** @typedef {{kind: "error" | "warning", line: number, column?: number, message: string}} Problem */

const lineHeight = 22; // pixels, as in editor.css
const characterWidth = 8.4; // roughly
const linesOfContext = 200; // read above the view, for a comment that began there
const mostLinesInView = 150;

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
   * @param {{label: string, placeholder: string, prompt?: string}} options A prompt stands in for the number of a lone line.
   */
  constructor(host, { label, placeholder, prompt }) {
    this.#host = host;
    this.#prompt = prompt;
    this.input = html("textarea", {
      "aria-label": label, placeholder, wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off",
      oninput: () => this.#changed(), onscroll: () => this.#draw(),
    });
    host.classList.add("editor");
    fill(host, this.#gutter, html("div", { class: "sheet" }, this.#backdrop, this.input));
    this.#changed();
  }

  get text() {
    return this.input.value;
  }

  set text(text) {
    this.input.value = text;
    this.#changed();
  }

  /** @param {Problem[]} problems They stay until the text changes. */
  mark(problems) {
    this.#problems = problems;
    this.input.ariaInvalid = problems.some(({ kind }) => kind === "error") ? "true" : null;
    this.#draw();
  }

  /**
   * Puts the caret at a place, and that place in view. Both numbers count from 1.
   * @param {number} line
   * @param {number} column
   */
  goTo(line, column = 1) {
    line = Math.max(1, Math.min(line, this.#lines.length));
    const start = this.#lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    const lead = before(this.#lines[line - 1], column).length;
    const offset = start + lead;
    this.#markedLine = line;
    this.input.setSelectionRange(offset, offset);
    this.input.focus();
    this.input.scrollTop = (line - 1) * lineHeight - this.input.clientHeight / 3;
    this.input.scrollLeft = lead * characterWidth - 0.8 * this.input.clientWidth;
    this.#draw();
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
    const lines = highlightLines(this.#lines.slice(from, first + mostLinesInView).join("\n"), first - from);
    const numbers = [];
    const rows = [];
    for (const [i, parts] of lines.entries()) {
      const line = first + i + 1;
      const problem = this.#problems.find((p) => p.line === line);
      const kind = problem?.kind ?? (line === this.#markedLine && "marked");
      numbers.push(html("div", { class: kind }, (this.#lines.length === 1 && this.#prompt) || String(line)));
      rows.push(html("div", { class: kind }, parts, problem && this.#annotate(problem)));
    }
    fill(this.#gutter, html("div", {}, numbers));
    fill(this.#backdrop, html("div", {}, rows));
    this.#host.style.setProperty("--top", `${first * lineHeight - scrollTop}px`);
    this.#host.style.setProperty("--left", `${-scrollLeft}px`);
  }

  /** @param {Problem} problem */
  #annotate({ line, column, message }) {
    const lead = column !== undefined && before(this.#lines[line - 1], column);
    return [
      html("span", { class: "message" }, message.replace(/^line \d+(, column \d+)?: /, "")),
      lead !== false && html("span", { class: "pointer" }, html("span", {}, lead), html("span", { class: "caret" })),
    ];
  }
}

/**
 * The server counts columns in code points.
 * @param {string} line
 * @param {number} column
 */
function before(line, column) {
  return Array.from(line).slice(0, column - 1).join("");
}
