// The card of one file: its options, its progress, and what the server made of it.

import { confirmLoss } from "../page/dialog.js";
import { fill, find, html } from "../page/dom.js";
import { announce, columnChips, counted, errorNotice, grouped, notice, truthMark, warningNotices } from "../page/parts.js";
import { code } from "../prolog/highlight.js";
import { writeAtom, writeGoal } from "../prolog/write.js";
import { runGoal } from "../query/query.js";
import { listPredicates, loadRelation } from "../server/api.js";
import { refreshCatalog } from "../server/catalog.js";

/** @import { Loaded } from "../server/api.js" */

const formats = new Map(Object.entries({ csv: "csv", tsv: "tsv", facts: "tsv", json: "json", jsonl: "jsonl", ndjson: "jsonl" }));

export class Upload {
  #file;
  #format;
  #form;
  #report;
  #options;
  #busy = false;

  /**
   * @param {File} file
   * @param {HTMLElement} list
   */
  constructor(file, list) {
    const [, name, ending = ""] = /^([^]*?)(?:\.([^.]*))?$/.exec(file.name.replace(/\.gz$/i, "")) ?? [];
    this.#file = file;
    this.#format = formats.get(ending.toLowerCase()) ?? "";
    this.#form = find(document.importNode(find(document, "#load-template", HTMLTemplateElement).content, true), "form", HTMLFormElement);
    this.#report = find(this.#form, ".report", HTMLElement);
    this.#options = find(this.#form, "details", HTMLDetailsElement);
    this.#form.ariaLabel = file.name;
    find(this.#form, "h2", HTMLElement).textContent = file.name;
    find(this.#form, ".size", HTMLElement).textContent = writeSize(file.size);
    find(this.#form, '[name="relation"]', HTMLInputElement).value = name;
    if (ending.toLowerCase() === "facts") find(this.#form, '[name="header"]', HTMLSelectElement).value = "false";
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#load(false);
    });
    list.prepend(this.#form);
  }

  /** Loads the file at once if its relation is new. One that exists is changed only on request. */
  offer() {
    find(this.#form, "summary", HTMLElement).focus();
    return this.#load(true);
  }

  /** @param {boolean} onlyIfNew */
  async #load(onlyIfNew) {
    if (this.#busy) return;
    this.#busy = true;
    const fields = [...new FormData(this.#form), ["format", this.#format]].map(([name, value]) => [name, String(value).trim()]);
    const { relation, ...options } = Object.fromEntries(fields.filter(([, value]) => value !== ""));
    const stop = new AbortController();
    try {
      const existing = (await listPredicates()).find(({ name, facts }) => name === relation && facts > 0);
      const has = existing && `${writeAtom(relation)}/${existing.arity} has ${counted(existing.facts, "stored fact")}.`;
      if (has && onlyIfNew) {
        fill(this.#report, notice("info", "not loaded yet", `${has} Choose a mode or another name, then press Load.`));
        this.#options.open = true;
        announce(`${has} Press Load to go on.`);
      } else if (!has || options.mode === "append" ||
        await confirmLoss(options.mode === "replace" ? "Replace all its facts?" : "Delete this file's rows from it?", has, "Load")) {
        const onProgress = this.#showProgress(stop);
        this.#showLoaded(relation, await loadRelation(relation, options, { body: this.#file, signal: stop.signal, onProgress }));
        refreshCatalog();
      }
    } catch (error) {
      fill(this.#report, stop.signal.aborted ? notice("info", "cancelled", "A load is all or nothing.") : errorNotice(error));
      this.#options.open = true;
    }
    this.#busy = false;
  }

  /** @param {AbortController} stop */
  #showProgress(stop) {
    const bar = html("progress", { max: 1, value: 0, "aria-label": "Progress" });
    const words = html("span", { class: "hint" }, "Sending");
    fill(this.#report, html("div", { class: "bar" }, bar, words, html("button", { type: "button", onclick: () => stop.abort() }, "Cancel")));
    return (/** @type {number} */ sent) => {
      if (sent < 1) bar.value = sent;
      else bar.removeAttribute("value");
      words.textContent = sent < 1 ? `Sending, ${Math.floor(sent * 100)}%` : "Sorting and storing";
    };
  }

  /**
   * @param {string} name
   * @param {Loaded} loaded
   */
  #showLoaded(name, { inserted, deleted, duplicates, rejected, arity, columns, warnings }) {
    const goal = writeGoal({ name, arity, columns });
    const summary = [
      `${counted(inserted, "fact")} added`,
      deleted > 0 && `${grouped(deleted)} deleted`,
      duplicates > 0 && counted(duplicates, "duplicate"),
      rejected > 0 && `${counted(rejected, "row")} rejected`,
    ].filter(Boolean).join(", ");
    fill(this.#report,
      html("div", { class: "bar" },
        truthMark("true"), html("strong", { class: "summary" }, summary),
        html("button", { type: "button", class: "push ask", onclick: () => runGoal(goal) }, "Query ", code(goal))),
      columnChips(columns),
      warningNotices(warnings));
    if (this.#form.contains(document.activeElement)) find(this.#report, ".ask", HTMLElement).focus();
    this.#options.open = false;
    announce(summary);
  }
}

/** @param {number} bytes */
function writeSize(bytes) {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? counted(bytes, "byte") : `${(bytes / 1024 ** power).toFixed(1)} ${"KMG"[power - 1]}iB`;
}
