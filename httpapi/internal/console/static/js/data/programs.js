// The programs view: a list, and an editor for one of them.

import { ask, confirmLoss } from "../page/dialog.js";
import { byId, fill, html } from "../page/dom.js";
import { Editor } from "../page/editor.js";
import { errorNotice, notice } from "../page/parts.js";
import { go, programAddress } from "../page/route.js";
import { deleteProgram, putProgram } from "../server/api.js";
import { onCatalog, refreshCatalog } from "../server/catalog.js";
import { RequestError } from "../server/request.js";
import { drafts, isUnsaved, openDraft, storedText, withLineFeeds } from "./drafts.js";

/** @import { Problem } from "../page/editor.js" */
/** @import { Draft } from "./drafts.js" */

const editor = new Editor(byId("program-editor"), { label: "Program text", placeholder: "path(X, Y) :- edge(X, Y)." });

/** @type {string[]} */
let stored = [];
/** @type {Draft | undefined} */
let shown;
let listed = "";
let newest = 0;
let busy = false;

/** @param {URLSearchParams} place */
export async function showPrograms(place) {
  const name = place.get("name") ?? shown?.name ?? stored[0];
  const turn = ++newest;
  try {
    const draft = name ? await openDraft(name) : undefined;
    if (turn !== newest) return;
    show(draft);
    if (place.has("line")) editor.goTo(Number(place.get("line")) || 1);
    else if (place.has("name")) editor.input.focus();
  } catch (error) {
    fill(byId("trouble"), errorNotice(error));
  }
}

/**
 * Opens a text as edits to a program, which are not yet saved.
 * @param {string} name
 * @param {string} text
 */
export async function editProgram(name, text) {
  const draft = await openDraft(name);
  const edited = draft.text !== (draft.base ?? "");
  if (edited && !(await confirmLoss(`Replace your edits to ${name}?`, "They have not been saved.", "Replace"))) return;
  Object.assign(draft, { text: withLineFeeds(text), problems: [] });
  go(programAddress(name));
}

/** @param {Draft | undefined} draft */
function show(draft) {
  const changed = draft && (draft !== shown || draft.text !== editor.text);
  shown = draft;
  byId("program").hidden = !draft;
  byId("program-none").hidden = Boolean(draft);
  if (changed) {
    byId("program-name").textContent = draft.name;
    editor.text = draft.text;
    editor.input.setSelectionRange(0, 0);
    editor.input.scrollTo(0, 0);
  }
  if (draft) showProblems(draft.problems);
  showState();
}

function showList() {
  const unsaved = [...drafts.values()].filter(isUnsaved).map(({ name }) => name);
  const content = JSON.stringify([stored, unsaved, shown?.name]);
  if (content === listed) return; // drawing it again would lose the focus, or a click that has begun
  listed = content;
  fill(byId("programs-list"), [...new Set([...stored, ...unsaved])].sort().map((name) => html("li", {},
    html("a", { href: programAddress(name), class: "code", "aria-current": name === shown?.name && "true" },
      html("span", {}, name), unsaved.includes(name) && html("span", { class: "tag" }, "unsaved")))));
  document.querySelector('nav a[href="#programs"]')?.classList.toggle("unsaved", unsaved.length > 0);
}

function showState() {
  showList();
  if (!shown) return;
  const state = isUnsaved(shown) ? "Not saved" : "Saved";
  if (byId("program-state").textContent !== state) byId("program-state").textContent = state;
  byId("program-revert").hidden = !isUnsaved(shown) || shown.base === undefined;
}

/** @param {Problem[]} problems */
function showProblems(problems) {
  editor.mark(problems);
  fill(byId("program-problems"), problems.map(({ kind, line, column, message }) => notice(kind, kind,
    line > 0 ? html("button", { class: "link", onclick: () => editor.goTo(line, column) }, message) : message)));
}

/** @param {Draft} draft */
async function save(draft) {
  const { name, text } = draft;
  const now = await storedText(name);
  if (now !== undefined && now !== draft.base && now !== text &&
    !(await confirmLoss(`Overwrite ${name}?`, "It was changed on the server after you opened it. Saving discards that change.", "Overwrite"))) return;
  try {
    const { warnings } = await putProgram(name, text);
    draft.base = text;
    draft.problems = warnings.map((message) => ({ kind: "warning", line: Number(/^line (\d+)/.exec(message)?.[1] ?? 0), message }));
    if (!stored.includes(name)) stored = [...stored, name];
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    draft.problems = [{ kind: "error", line: error.line ?? 0, column: error.column, message: error.message }];
    if (draft === shown && error.line && draft.text === text) editor.goTo(error.line, error.column);
  }
  show(shown);
}

/** @param {Draft} draft */
async function revert(draft) {
  if (!(await confirmLoss(`Discard your edits to ${draft.name}?`, "The stored text takes their place.", "Discard"))) return;
  drafts.delete(draft.name);
  go(programAddress(draft.name));
}

/** @param {Draft} draft */
async function remove({ name, base }) {
  if (!(await confirmLoss(`Delete ${name}?`, "Its rules, and the facts written in it, are deleted for good.", "Delete"))) return;
  if (base !== undefined) await deleteProgram(name);
  drafts.delete(name);
  stored = stored.filter((other) => other !== name);
  show(undefined);
  go("#programs");
}

/**
 * Does one thing at a time to the program that is shown.
 * @param {(draft: Draft) => Promise<void>} action
 */
async function act(action) {
  if (!shown || busy) return;
  busy = true;
  try {
    await action(shown);
    refreshCatalog();
  } catch (error) {
    fill(byId("program-problems"), errorNotice(error));
  }
  busy = false;
}

editor.input.addEventListener("input", () => {
  if (shown) Object.assign(shown, { text: editor.text, problems: [] });
  showState();
});
byId("programs-view").addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && (event.key === "s" || event.key === "Enter")) {
    event.preventDefault();
    act(save);
  }
});
byId("program-save").addEventListener("click", () => act(save));
byId("program-revert").addEventListener("click", () => act(revert));
byId("program-delete").addEventListener("click", () => act(remove));
byId("program-new").addEventListener("click", async () => {
  const input = html("input", { id: "new-name", class: "code", required: true, pattern: ".*[^.\\s].*", autocomplete: "off", spellcheck: "false" });
  if (await ask("New program", [html("label", {}, "Name", input)], { accept: "Create" })) go(programAddress(input.value.trim()));
});
onCatalog(({ programs }) => {
  stored = programs;
  showState();
  if (!shown && location.hash === "#programs") showPrograms(new URLSearchParams());
});
