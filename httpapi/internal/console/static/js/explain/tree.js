// The explanation tree widget, with folding and keyboard navigation. Its rows are a flat list of
// elements rather than nested ones, because a tree may be thousands of levels deep.

import { html, setChildren } from "../page/dom.js";
import { navigate, programAddress } from "../page/route.js";
import { stepParts } from "./tree-row.js";

/** @import { Step } from "../server/api.js" */
/**
 * @typedef {object} Item
 * @property {Step} step
 * @property {Item} [parent]
 * @property {Item[]} children
 * @property {number} level
 * @property {number} position The item's position among its siblings, counted from 1.
 * @property {boolean} [open] Undefined until the item is first opened.
 * @property {HTMLElement} [row] Created when the item is first shown.
 */

const maxRowsPerUnfold = 250;
/** A row deeper than this starts at the left edge again, and shows how many levels it skips. */
const maxIndentLevels = 16;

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
   * @param {(() => void) | undefined} more Requests a larger tree. It is undefined if the bounds are at their maximum.
   * @param {Tree} [previousTree] A smaller tree of the same answer, whose folded state and selection are carried over.
   */
  constructor(root, more, previousTree) {
    this.#more = more;
    this.#root = { step: root, level: 1, position: 1, children: [] };
    this.#current = this.#root;
    const queue = [{ item: this.#root, old: previousTree && previousTree.#root }];
    for (const { item, old } of queue) {
      if (previousTree && old === previousTree.#current) this.#current = item;
      if (old?.children.length) item.open = old.open;
      item.children = item.step.children.map((step, i) => ({ step, parent: item, level: item.level + 1, position: i + 1, children: [] }));
      for (const [i, child] of item.children.entries()) queue.push({ item: child, old: old?.children[i] });
    }
    if (previousTree) unfold(this.#current);
    unfold(this.#root);
    this.#draw();
  }

  focus() {
    this.#moveTo(this.#current);
  }

  #draw() {
    this.#visible = [];
    const pending = [this.#root];
    for (let item = pending.pop(); item; item = pending.pop()) {
      this.#visible.push(item);
      if (item.open) for (const child of item.children.toReversed()) pending.push(child);
    }
    setChildren(this.element, this.#visible.map((item) => {
      item.row ??= this.#row(item);
      item.row.ariaExpanded = item.children.length > 0 ? String(item.open ?? false) : null;
      return item.row;
    }));
  }

  /** @param {Item} item */
  #row(item) {
    const current = item === this.#current;
    const indent = (item.level - 1) % maxIndentLevels;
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
    const previous = this.#current;
    this.#current = item;
    for (const { row } of [previous, item]) {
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
    const hasChildren = item.children.length > 0;
    const actions = {
      ArrowDown: () => this.#moveTo(this.#visible[index + 1]),
      ArrowUp: () => this.#moveTo(this.#visible[index - 1]),
      Home: () => this.#moveTo(this.#root),
      End: () => this.#moveTo(this.#visible.at(-1)),
      ArrowRight: () => (hasChildren && !item.open ? this.#fold(item, true) : this.#moveTo(item.children[0])),
      ArrowLeft: () => (hasChildren && item.open ? this.#fold(item, false) : this.#moveTo(item.parent)),
      " ": () => this.#fold(item, !item.open),
      Enter: () => (kind === "elided" ? this.#more?.() : source && !source.outdated && navigate(programAddress(source.program, source.line))),
    };
    const action = new Map(Object.entries(actions)).get(event.key);
    if (!action) return;
    event.preventDefault();
    action();
  }
}

/**
 * Opens an item, and then its descendants breadth first until maxRowsPerUnfold rows have been
 * added. Items that the user has folded stay folded.
 * @param {Item} start
 */
function unfold(start) {
  let rowsLeft = maxRowsPerUnfold;
  start.open ??= true;
  const queue = [start];
  for (const item of queue) {
    for (const child of item.open ? item.children : []) {
      if (child.open === undefined && child.children.length <= rowsLeft && !isIrrelevant(child.step, item.step)) {
        child.open = true;
        rowsLeft -= child.children.length;
      }
      queue.push(child);
    }
  }
}

/**
 * Reports whether a step is true inside a rule that is not true. Such a step is not the reason for
 * its parent's truth value, so it starts folded.
 * @param {Step} step
 * @param {Step} parent
 */
function isIrrelevant(step, parent) {
  return step.truth === "true" && parent.truth !== "true" && parent.kind !== "negation";
}
