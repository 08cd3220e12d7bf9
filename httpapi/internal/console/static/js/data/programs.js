// The programs view: the list of programs, and an editor for the selected program.

import { CompletionList } from "../page/completion-list.js";
import { confirmDestructive, showDialog } from "../page/dialog.js";
import { byId, html, setChildren } from "../page/dom.js";
import { Editor } from "../page/editor.js";
import { navigate, programAddress } from "../page/route.js";
import { errorNotice, notice, showPageWarnings, withViolations } from "../page/widgets.js";
import { deleteProgram, putProgram } from "../server/api.js";
import { onCatalog, refreshCatalog } from "../server/catalog.js";
import { RequestError } from "../server/request.js";
import { drafts, isUnsaved, openDraft, storedText, withLineFeeds } from "./drafts.js";

/** @import { Problem } from "../page/editor.js" */
/** @import { Draft } from "./drafts.js" */

const editor = new Editor(byId("program-editor"), { label: "Program text", placeholder: "path(X, Y) :- edge(X, Y)." });
new CompletionList(editor);

/**
 * The names of the programs on the server.
 * @type {string[]}
 */
let storedNames = [];
/**
 * The draft in the editor.
 * @type {Draft | undefined}
 */
let currentDraft;
/** Identifies what the list showed when it was last drawn. */
let drawnListKey = "";
/** Numbers the calls of showPrograms, so that the reply to an outdated call is ignored. */
let latestRequest = 0;
let busy = false;

/** @param {URLSearchParams} params */
export async function showPrograms(params) {
  const name = params.get("name") ?? currentDraft?.name ?? storedNames[0];
  const requestNumber = ++latestRequest;
  try {
    const draft = name ? await openDraft(name) : undefined;
    if (requestNumber !== latestRequest) return;
    show(draft);
    if (params.has("line")) editor.goTo(Number(params.get("line")) || 1);
    else if (params.has("name")) editor.input.focus();
  } catch (error) {
    setChildren(byId("page-error"), errorNotice(error));
  }
}

/**
 * Opens a program in the editor, with the given text as its unsaved edits.
 * @param {string} name
 * @param {string} text
 */
export async function editProgram(name, text) {
  const draft = await openDraft(name);
  const edited = draft.text !== (draft.base ?? "");
  if (edited && !(await confirmDestructive(`Replace your edits to ${name}?`, "They have not been saved.", "Replace"))) return;
  Object.assign(draft, { text: withLineFeeds(text), problems: [] });
  navigate(programAddress(name));
}

/** @param {Draft | undefined} draft */
function show(draft) {
  const changed = draft && (draft !== currentDraft || draft.text !== editor.text);
  currentDraft = draft;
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
  const content = JSON.stringify([storedNames, unsaved, currentDraft?.name]);
  // Redrawing an unchanged list would lose the focus, or a click that is in progress.
  if (content === drawnListKey) return;
  drawnListKey = content;
  setChildren(byId("programs-list"), [...new Set([...storedNames, ...unsaved])].sort().map((name) => html("li", {},
    html("a", { href: programAddress(name), class: "code", "aria-current": name === currentDraft?.name && "true" },
      html("span", {}, name), unsaved.includes(name) && html("span", { class: "tag" }, "unsaved")))));
  document.querySelector('nav a[href="#programs"]')?.classList.toggle("unsaved", unsaved.length > 0);
}

function showState() {
  showList();
  if (!currentDraft) return;
  const state = isUnsaved(currentDraft) ? "Not saved" : "Saved";
  if (byId("program-state").textContent !== state) byId("program-state").textContent = state;
  byId("program-revert").hidden = !isUnsaved(currentDraft) || currentDraft.base === undefined;
}

/** @param {Problem[]} problems */
function showProblems(problems) {
  editor.mark(problems);
  setChildren(byId("program-problems"), problems.map(({ kind, line, column, message, violations }) => withViolations(
    notice(kind, kind, line > 0 ? html("button", { class: "link", onclick: () => editor.goTo(line, column) }, message) : message), violations)));
}

/** @param {Draft} draft */
async function save(draft) {
  const { name, text } = draft;
  const serverText = await storedText(name);
  const changedOnServer = serverText !== undefined && serverText !== draft.base && serverText !== text;
  if (changedOnServer) {
    const confirmed = await confirmDestructive(`Overwrite ${name}?`, "It was changed on the server after you opened it. Saving discards that change.", "Overwrite");
    if (!confirmed) return;
  }
  try {
    const { warnings } = await putProgram(name, text);
    draft.base = text;
    draft.problems = warnings.map((message) => ({ kind: "warning", line: lineOfWarning(message), message }));
    if (!storedNames.includes(name)) storedNames = [...storedNames, name];
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    const line = (error.program ?? name) === name ? error.line ?? 0 : 0;
    draft.problems = [{ kind: "error", line, column: error.column, message: error.message, violations: error.violations }];
    if (draft === currentDraft && line > 0 && draft.text === text) editor.goTo(line, error.column);
  }
  show(currentDraft);
}

/**
 * Returns the line number that a warning starts with, or 0 if it names no line.
 * @param {string} message
 */
function lineOfWarning(message) {
  return Number(/^line (\d+)/.exec(message)?.[1] ?? 0);
}

/** @param {Draft} draft */
async function revert(draft) {
  if (!(await confirmDestructive(`Discard your edits to ${draft.name}?`, "The stored text takes their place.", "Discard"))) return;
  drafts.delete(draft.name);
  navigate(programAddress(draft.name));
}

/** @param {Draft} draft */
async function remove({ name, base }) {
  if (!(await confirmDestructive(`Delete ${name}?`, "Its rules, and the facts written in it, are deleted for good.", "Delete"))) return;
  const warnings = base === undefined ? [] : (await deleteProgram(name)).warnings;
  drafts.delete(name);
  storedNames = storedNames.filter((other) => other !== name);
  show(undefined);
  navigate("#programs");
  showPageWarnings(warnings);
}

/**
 * Applies an action to the draft in the editor, unless another action is still running.
 * @param {(draft: Draft) => Promise<void>} action
 */
async function runAction(action) {
  if (!currentDraft || busy) return;
  busy = true;
  try {
    await action(currentDraft);
    refreshCatalog();
  } catch (error) {
    setChildren(byId("program-problems"), errorNotice(error));
  }
  busy = false;
}

editor.input.addEventListener("input", () => {
  if (currentDraft) Object.assign(currentDraft, { text: editor.text, problems: [] });
  showState();
});
byId("programs-view").addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && (event.key === "s" || event.key === "Enter")) {
    event.preventDefault();
    runAction(save);
  }
});
byId("program-save").addEventListener("click", () => runAction(save));
byId("program-revert").addEventListener("click", () => runAction(revert));
byId("program-delete").addEventListener("click", () => runAction(remove));
byId("program-new").addEventListener("click", async () => {
  const input = html("input", { id: "new-name", class: "code", required: true, pattern: ".*[^.\\s].*", autocomplete: "off", spellcheck: "false" });
  const accepted = await showDialog("New program", [html("label", {}, "Name", input)], { accept: "Create" });
  if (accepted) navigate(programAddress(input.value.trim()));
});
onCatalog(({ programs }) => {
  storedNames = programs;
  showState();
  if (!currentDraft && location.hash === "#programs") showPrograms(new URLSearchParams());
});
