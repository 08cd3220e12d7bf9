// The card for one file in the load view: its load options, upload progress and result.

import { confirmDestructive } from "../page/dialog.js";
import { find, html, setChildren } from "../page/dom.js";
import { announce, columnChips, errorNotice, formatCount, formatNumber, notice, truncate, truthMark } from "../page/widgets.js";
import { code } from "../prolog/highlight.js";
import { writeGoal } from "../prolog/named-columns.js";
import { writeAtom } from "../prolog/write.js";
import { runGoal } from "../query/query.js";
import { listPredicates, loadRelation } from "../server/api.js";
import { refreshCatalog } from "../server/catalog.js";
import { fillOptions, withAdviceButtons } from "./load-advice.js";

/** @import { LoadResult } from "../server/api.js" */

const maxGoalLength = 60; // characters
const formats = new Map(Object.entries({ csv: "csv", tsv: "tsv", facts: "tsv", json: "json", jsonl: "jsonl", ndjson: "jsonl" }));

export class Upload {
  #file;
  #format;
  #form;
  #report;
  #options;
  #busy = false;
  /** The relation whose facts all came from this card's last load, or "". */
  #filledRelation = "";

  /**
   * @param {File} file
   * @param {HTMLElement} list
   */
  constructor(file, list) {
    const unzippedName = file.name.replace(/\.gz$/i, "");
    const [, name, extension = ""] = /^([^]*?)(?:\.([^.]*))?$/.exec(unzippedName) ?? [];
    this.#file = file;
    this.#format = formats.get(extension.toLowerCase()) ?? "";
    const template = find(document, "#load-template", HTMLTemplateElement);
    this.#form = find(document.importNode(template.content, true), "form", HTMLFormElement);
    this.#report = find(this.#form, ".report", HTMLElement);
    this.#options = find(this.#form, "details", HTMLDetailsElement);
    this.#form.ariaLabel = file.name;
    find(this.#form, "h2", HTMLElement).textContent = file.name;
    find(this.#form, ".size", HTMLElement).textContent = formatSize(file.size);
    find(this.#form, '[name="relation"]', HTMLInputElement).value = name;
    if (extension.toLowerCase() === "facts") find(this.#form, '[name="header"]', HTMLSelectElement).value = "false";
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#load(false);
    });
    list.prepend(this.#form);
  }

  /**
   * Loads the file at once, unless its relation already has facts. Such a relation is changed only
   * when the user presses Load.
   */
  loadIfNew() {
    find(this.#form, "summary", HTMLElement).focus();
    return this.#load(true);
  }

  /** Returns the fields that are not empty. A field with several lines gives a value for each. */
  #readFields() {
    const fields = [...new FormData(this.#form), ["format", this.#format]];
    const values = fields.flatMap(([name, text]) => String(text).split("\n").map((line) => [name, line.trim()]));
    return new URLSearchParams(values.filter(([, value]) => value !== ""));
  }

  /** @param {boolean} onlyIfNew */
  async #load(onlyIfNew) {
    if (this.#busy) return;
    this.#busy = true;
    const options = this.#readFields();
    const relation = options.get("relation") ?? "";
    const mode = options.get("mode") ?? "";
    options.delete("relation");
    const controller = new AbortController();
    try {
      const existing = (await listPredicates()).find(({ name, facts }) => name === relation && facts > 0);
      const existingNote = existing && `${writeAtom(relation)}/${existing.arity} has ${formatCount(existing.facts, "stored fact")}.`;
      if (existingNote && onlyIfNew) {
        setChildren(this.#report, notice("info", "not loaded yet", `${existingNote} Choose a mode or another name, then press Load.`));
        this.#options.open = true;
        announce(`${existingNote} Press Load to go on.`);
      } else if (!existingNote || mode === "append" || await confirmRemoval(mode, existingNote)) {
        const onProgress = this.#showProgress(controller);
        const result = await loadRelation(relation, options, { body: this.#file, signal: controller.signal, onProgress });
        this.#filledRelation = !existing || mode === "replace" ? relation : "";
        this.#showLoaded(relation, result);
        refreshCatalog();
      }
    } catch (error) {
      setChildren(this.#report, controller.signal.aborted ? notice("info", "cancelled", "A load is all or nothing.") : this.#failure(error));
      this.#options.open = true;
    }
    this.#busy = false;
  }

  /** @param {unknown} error */
  #failure(error) {
    const element = errorNotice(error);
    const message = find(element, "span", HTMLElement);
    setChildren(message, withAdviceButtons(message.textContent ?? "", (advice) => this.#follow(advice)));
    return element;
  }

  /**
   * Fills in advised options, and leaves it to the user to press Load. If the relation holds only
   * the first reading of this file, the second is to replace it rather than join it.
   * @param {URLSearchParams} advice
   */
  #follow(advice) {
    if (this.#readFields().get("relation") === this.#filledRelation) advice.set("mode", "replace");
    this.#format = advice.get("format") ?? this.#format;
    fillOptions(this.#form, advice);
    this.#options.open = true;
    find(this.#options, ".primary", HTMLElement).focus();
    announce("The options are filled in. Press Load to use them.");
  }

  /**
   * Shows a progress bar with a Cancel button, and returns the function that updates the bar.
   * @param {AbortController} controller
   */
  #showProgress(controller) {
    const bar = html("progress", { max: 1, value: 0, "aria-label": "Progress" });
    const status = html("span", { class: "hint" }, "Sending");
    setChildren(this.#report, html("div", { class: "bar" }, bar, status, html("button", { type: "button", onclick: () => controller.abort() }, "Cancel")));
    return (/** @type {number} */ sent) => {
      if (sent < 1) bar.value = sent;
      else bar.removeAttribute("value");
      status.textContent = sent < 1 ? `Sending, ${Math.floor(sent * 100)}%` : "Sorting and storing";
    };
  }

  /**
   * @param {string} name
   * @param {LoadResult} loaded
   */
  #showLoaded(name, { inserted, deleted, duplicates, rejected, arity, columns, warnings }) {
    const goal = writeGoal({ name, arity, columns });
    const summary = [
      `${formatCount(inserted, "fact")} added`,
      deleted > 0 && `${formatNumber(deleted)} deleted`,
      duplicates > 0 && formatCount(duplicates, "duplicate"),
      rejected > 0 && `${formatCount(rejected, "row")} rejected`,
    ].filter(Boolean).join(", ");
    setChildren(this.#report,
      html("div", { class: "bar" },
        truthMark("true"), html("strong", { class: "summary" }, summary),
        html("button", { type: "button", class: "push ask", onclick: () => runGoal(goal) }, "Query ", code(truncate(goal, maxGoalLength)))),
      columnChips(columns),
      warnings.map((warning) => notice("warning", "warning", ...withAdviceButtons(warning, (advice) => this.#follow(advice)))));
    if (this.#form.contains(document.activeElement)) find(this.#report, ".ask", HTMLElement).focus();
    this.#options.open = warnings.length > 0; // a warning names the option that overrides it
    announce(summary);
  }
}

/**
 * Asks the user to confirm a load that removes facts from an existing relation.
 * @param {string} mode "replace" or "delete".
 * @param {string} existingNote Says how many facts the relation has.
 */
function confirmRemoval(mode, existingNote) {
  const title = mode === "replace" ? "Replace all its facts?" : "Delete this file's rows from it?";
  return confirmDestructive(title, existingNote, "Load");
}

/** @param {number} bytes */
function formatSize(bytes) {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? formatCount(bytes, "byte") : `${(bytes / 1024 ** power).toFixed(1)} ${"KMG"[power - 1]}iB`;
}
