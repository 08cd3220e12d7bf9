// An explanation as a tree to fold and walk. Its rows are a flat list, as it may be thousands deep.

import { fill, html } from "../page/dom.js";
import { go, programAddress } from "../page/route.js";
import { stepParts } from "./step.js";

/** @import { Step } from "../server/api.js" */
/**
 * @typedef {object} Item
 * @property {Step} step
 * @property {Item} [parent]
 * @property {Item[]} children
 * @property {number} level
 * @property {number} position
 * @property {boolean} [open] Unset until it is first opened.
 * @property {HTMLElement} [row] Made when it is first shown.
 */

const rowsAtOnce = 250;
const levelsAcross = 16; // a deeper row starts at the left again, and says how many levels that leaves out

export class Tree {
  element = html("div", { role: "tree", "aria-label": "Explanation", onkeydown: (event) => this.#onKey(event) });
  /** @type {Item} */
  #root;
  /** @type {Item} */
  #current;
  /** @type {Item[]} */
  #visible = [];
  #more;

  /**
   * @param {Step} root
   * @param {(() => void) | undefined} more Asks for a larger tree, if there can be one.
   * @param {Tree} [before] A smaller tree of the same answer, whose folds and place are kept.
   */
  constructor(root, more, before) {
    this.#more = more;
    this.#root = this.#current = { step: root, level: 1, position: 1, children: [] };
    const queue = [{ item: this.#root, old: before && before.#root }];
    for (const { item, old } of queue) {
      if (before && old === before.#current) this.#current = item;
      if (old?.children.length) item.open = old.open;
      item.children = item.step.children.map((step, i) => ({ step, parent: item, level: item.level + 1, position: i + 1, children: [] }));
      for (const [i, child] of item.children.entries()) queue.push({ item: child, old: old?.children[i] });
    }
    if (before) unfold(this.#current);
    unfold(this.#root);
    this.#draw();
  }

  focus() {
    this.#moveTo(this.#current);
  }

  #draw() {
    this.#visible = [];
    const todo = [this.#root];
    for (let item = todo.pop(); item; item = todo.pop()) {
      this.#visible.push(item);
      if (item.open) for (const child of item.children.toReversed()) todo.push(child);
    }
    fill(this.element, this.#visible.map((item) => {
      item.row ??= this.#row(item);
      item.row.ariaExpanded = item.children.length > 0 ? String(item.open ?? false) : null;
      return item.row;
    }));
  }

  /** @param {Item} item */
  #row(item) {
    const current = item === this.#current;
    const indent = (item.level - 1) % levelsAcross;
    const skipped = item.level - 1 - indent;
    const row = html("div", {
      role: "treeitem", class: item.step.kind, tabindex: current ? 0 : -1, "aria-selected": String(current),
      "aria-level": item.level, "aria-posinset": item.position, "aria-setsize": item.parent?.children.length ?? 1,
      onclick: () => this.#moveTo(item),
    },
    skipped > 0 && html("span", { class: "skipped", "aria-hidden": "true", title: `Level ${item.level}` }, `+${skipped}`),
    html("span", { class: "twisty", onclick: () => this.#fold(item, !item.open) }),
    html("div", { class: "step" }, stepParts(item.step, this.#more)));
    row.style.setProperty("--level", String(indent));
    return row;
  }

  /**
   * @param {Item} item
   * @param {boolean} open
   */
  #fold(item, open) {
    if (open && item.open === undefined) unfold(item);
    item.open = open;
    this.#draw();
    this.#moveTo(item);
  }

  /** @param {Item | undefined} item */
  #moveTo(item) {
    if (!item?.row) return;
    const left = this.#current;
    this.#current = item;
    for (const { row } of [left, item]) {
      if (!row) continue;
      row.tabIndex = row === item.row ? 0 : -1;
      row.ariaSelected = String(row === item.row);
    }
    item.row.focus({ preventScroll: true });
    item.row.scrollIntoView({ block: "nearest" });
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const item = this.#current;
    const { kind, source } = item.step;
    const index = this.#visible.indexOf(item);
    const parent = item.children.length > 0;
    const actions = {
      ArrowDown: () => this.#moveTo(this.#visible[index + 1]),
      ArrowUp: () => this.#moveTo(this.#visible[index - 1]),
      Home: () => this.#moveTo(this.#root),
      End: () => this.#moveTo(this.#visible.at(-1)),
      ArrowRight: () => (parent && !item.open ? this.#fold(item, true) : this.#moveTo(item.children[0])),
      ArrowLeft: () => (parent && item.open ? this.#fold(item, false) : this.#moveTo(item.parent)),
      " ": () => this.#fold(item, !item.open),
      Enter: () => (kind === "elided" ? this.#more?.() : source && go(programAddress(source.program, source.line))),
    };
    const action = new Map(Object.entries(actions)).get(event.key);
    if (!action) return;
    event.preventDefault();
    action();
  }
}

/**
 * Opens an item and, level by level, as much below it as is quick to draw. What the user folded stays so.
 * @param {Item} start
 */
function unfold(start) {
  let room = rowsAtOnce;
  start.open ??= true;
  const queue = [start];
  for (const item of queue) {
    for (const child of item.open ? item.children : []) {
      if (child.open === undefined && child.children.length <= room && !isAside(child.step, item.step)) {
        child.open = true;
        room -= child.children.length;
      }
      queue.push(child);
    }
  }
}

/**
 * A goal that holds, in a rule that does not, is not the reason for that. It starts folded.
 * @param {Step} step
 * @param {Step} parent
 */
function isAside(step, parent) {
  return step.truth === "true" && parent.truth !== "true" && parent.kind !== "negation";
}
