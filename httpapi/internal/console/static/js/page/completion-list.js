// The list of completions under an editor's caret. Enter accepts one only after the arrow keys have
// chosen it, so that typing a query and pressing Enter always runs what was typed.

import { complete } from "../prolog/complete.js";
import { onCatalog } from "../server/catalog.js";
import { html, setChildren } from "./dom.js";
import { announce, formatCount } from "./widgets.js";

/** @import { Candidate } from "../prolog/complete.js" */
/** @import { Predicate } from "../server/api.js" */
/** @import { Editor } from "./editor.js" */

const maxCandidates = 200;
const maxContext = 10_000; // characters before the caret that are read on each key
const windowMargin = 8; // pixels

/** @type {Predicate[]} */
let predicates = [];
onCatalog((catalog) => (predicates = catalog.predicates));
let listCount = 0;

export class CompletionList {
  #editor;
  #list = html("ul", {
    id: `completions-${++listCount}`, class: "completions", role: "listbox", "aria-label": "Completions", tabindex: -1, hidden: true,
    onmousedown: (event) => event.preventDefault(), // the editor keeps the focus
  });
  /** @type {Candidate[]} */
  #candidates = [];
  #typed = "";
  /** The index of the candidate that the arrow keys chose, or -1. */
  #chosen = -1;

  /** @param {Editor} editor */
  constructor(editor) {
    this.#editor = editor;
    const { input } = editor;
    input.ariaAutoComplete = "list";
    input.setAttribute("aria-controls", this.#list.id);
    input.addEventListener("input", () => this.#open(false));
    input.addEventListener("keydown", (event) => this.#onKey(event), { capture: true });
    for (const type of ["blur", "mousedown", "wheel"]) input.addEventListener(type, () => this.#show([]), { passive: true });
    for (const type of ["scroll", "resize"]) addEventListener(type, () => this.#place());
    document.body.append(this.#list);
  }

  /** @param {boolean} requested */
  #open(requested) {
    const { value, selectionStart: caret } = this.#editor.input;
    const start = caret > maxContext ? value.lastIndexOf("\n", caret - maxContext) + 1 : 0;
    const { typed, candidates } = complete(value.slice(start, caret), predicates, requested);
    const insideName = /^[\p{L}\p{Nd}_'"]/u.test(value.slice(caret, caret + 2));
    this.#typed = typed;
    this.#show(insideName && !requested ? [] : candidates.slice(0, maxCandidates));
  }

  /** @param {Candidate[]} candidates */
  #show(candidates) {
    if (this.#list.hidden && candidates.length > 0) announce(`${formatCount(candidates.length, "completion")}; Tab accepts the first.`);
    this.#candidates = candidates;
    this.#chosen = -1;
    this.#editor.input.removeAttribute("aria-activedescendant");
    this.#list.hidden = candidates.length === 0;
    setChildren(this.#list, candidates.map((candidate, i) =>
      html("li", { id: `${this.#list.id}-${i}`, role: "option", onclick: () => this.#accept(candidate) },
        html("code", {}, candidate.name), " ", html("span", { class: "hint" }, candidate.detail))));
    this.#list.scrollTop = 0;
    this.#place();
  }

  /** Puts the list under the start of the typed name, or above it if there is no room. */
  #place() {
    if (this.#list.hidden) return;
    const { left, top, bottom } = this.#editor.rectangleAt(this.#editor.input.selectionStart - this.#typed.length);
    const { offsetWidth: width, offsetHeight: height, style } = this.#list;
    style.left = `${Math.max(windowMargin, Math.min(left, innerWidth - width - windowMargin))}px`;
    style.top = `${bottom + height > innerHeight && top > height ? top - height : bottom}px`;
  }

  /** @param {number} index */
  #choose(index) {
    this.#chosen = index;
    for (const [i, option] of [...this.#list.children].entries()) option.ariaSelected = String(i === index);
    this.#editor.input.setAttribute("aria-activedescendant", this.#list.children[index].id);
    this.#list.children[index].scrollIntoView({ block: "nearest" });
  }

  /** @param {Candidate} candidate */
  #accept({ name, suffix }) {
    const { input } = this.#editor;
    const caret = input.selectionStart;
    const hasSuffix = /^[({:]/.test(input.value.slice(caret, caret + 1));
    input.setSelectionRange(caret - this.#typed.length, caret);
    document.execCommand("insertText", false, hasSuffix ? name : name + suffix); // unlike setRangeText, this can be undone
    if (hasSuffix || suffix !== "{") this.#show([]); // after a brace, the list goes on to the columns
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const { key, ctrlKey } = event;
    const count = this.#candidates.length;
    if (event.isComposing || ["Shift", "Control", "Alt", "Meta"].includes(key)) return;
    const unmodified = !ctrlKey && !event.shiftKey && !event.altKey && !event.metaKey;
    const listKey = count > 0 && unmodified ? key : "";
    if (ctrlKey && key === " ") this.#open(true);
    else if (listKey === "ArrowDown") this.#choose((this.#chosen + 1) % count);
    else if (listKey === "ArrowUp") this.#choose((this.#chosen > 0 ? this.#chosen : count) - 1);
    else if (listKey === "Tab" || (listKey === "Enter" && this.#chosen >= 0)) this.#accept(this.#candidates[Math.max(this.#chosen, 0)]);
    else if (listKey === "Escape") this.#show([]);
    else {
      this.#show([]); // a key that changes the text opens the list again
      return;
    }
    event.preventDefault();
    event.stopImmediatePropagation();
  }
}
