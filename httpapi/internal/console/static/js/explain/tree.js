// An explanation as a tree to fold and walk. Its rows are a flat list, as it may be thousands deep.

import { fill, html } from "../page/dom.js";
import { go, programAddress } from "../page/route.js";
import { stepParts } from "./step.js";

/** @import { Step } from "../server/api.js" */
/** @typedef {{step: Step, parent?: Item, level: number, position: number, open: boolean, children: Item[], row?: HTMLElement}} Item */

const rowsAtFirst = 250;
const levelsInView = 14; // deeper rows move left together, so that the current one stays in view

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
    this.#root = this.#current = { step: root, level: 1, position: 1, open: false, children: [] };
    let room = rowsAtFirst;
    const queue = [{ item: this.#root, old: before && before.#root }];
    for (const { item, old } of queue) {
      const { children } = item.step;
      if (before && old === before.#current) this.#current = item;
      if (old?.children.length) {
        item.open = old.open;
      } else if (!item.parent || (item.parent.open && children.length <= room)) {
        item.open = true;
        room -= children.length;
      }
      item.children = children.map((step, i) => ({ step, parent: item, level: item.level + 1, position: i + 1, open: false, children: [] }));
      for (const [i, child] of item.children.entries()) queue.push({ item: child, old: old?.children[i] });
    }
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
      item.row.ariaExpanded = item.children.length > 0 ? String(item.open) : null;
      return item.row;
    }));
  }

  /** @param {Item} item */
  #row(item) {
    const current = item === this.#current;
    const row = html("div", {
      role: "treeitem", class: item.step.kind, tabindex: current ? 0 : -1, "aria-selected": String(current),
      "aria-level": item.level, "aria-posinset": item.position, "aria-setsize": item.parent?.children.length ?? 1,
      onclick: () => this.#moveTo(item),
    }, html("span", { class: "twisty", onclick: () => this.#fold(item, !item.open) }), html("div", { class: "step" }, stepParts(item.step, this.#more)));
    row.style.setProperty("--level", String(item.level - 1));
    return row;
  }

  /**
   * @param {Item} item
   * @param {boolean} open
   */
  #fold(item, open) {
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
    this.element.style.setProperty("--shift", String(Math.max(0, item.level - levelsInView)));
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
