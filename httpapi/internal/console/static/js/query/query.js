// The query view: it takes a goal, runs it and shows what came of it.

import { clearExplanation, showExplanation } from "../explain/panel.js";
import { byId, fill, find, html } from "../page/dom.js";
import { Editor } from "../page/editor.js";
import { announce, errorNotice, waiting } from "../page/parts.js";
import { go } from "../page/route.js";
import { query } from "../server/api.js";
import { RequestError } from "../server/request.js";
import { readAssumed } from "./assume.js";
import { chooseFromHistory, recall, remember } from "./history.js";
import { describeResult, resultParts } from "./result.js";
import { offerStart } from "./start.js";

const editor = new Editor(byId("query-editor"), { label: "Query", placeholder: "Ask a question, such as member(X, [1, 2, 3])", prompt: "?-" });
const limit = find(document, "#limit", HTMLSelectElement);
const assumed = find(document, "#assume", HTMLInputElement);
const profile = find(document, "#profile", HTMLInputElement);
const resultCard = byId("result");

/** @type {AbortController | undefined} */
let running;
/** @type {HTMLElement | null} The step of an explanation that had the focus last, if nothing else here has had it since. */
let lastStep = null;

/** On the way back from a source line, work goes on in the tree. */
export function showQuery() {
  (lastStep?.isConnected ? lastStep : editor.input).focus();
}

/**
 * Goes to this view and runs a goal.
 * @param {string} goal
 */
export function runGoal(goal) {
  go("#query");
  editor.text = goal;
  editor.input.focus();
  run();
}

async function run() {
  const goal = editor.text;
  if (goal.trim() === "") {
    editor.input.focus();
    return;
  }
  cancel();
  const mine = (running = new AbortController());
  remember(goal);
  editor.mark([]);
  if (byId("outcome").contains(document.activeElement)) editor.input.focus();
  showOutcome(true);
  clearExplanation(false);
  fill(resultCard, waiting("Running…", cancel));
  resultCard.ariaBusy = "true";
  const facts = assumed.value;
  try {
    const question = { query: goal, limit: limit.value ? Number(limit.value) : undefined, assume: await readAssumed(facts, mine.signal) };
    const result = await query(question, profile.checked, mine.signal);
    fill(resultCard, resultParts(result, facts.trim(), (answer) => showExplanation({ question, result, answer })));
    clearExplanation(result.answers.length > 0);
    announce(describeResult(result));
  } catch (error) {
    if (running === mine) showFailure(error, goal, mine.signal.aborted);
  }
  if (running === mine) {
    running = undefined;
    resultCard.ariaBusy = null;
  }
}

/** The server stops a query once its connection closes. */
function cancel() {
  running?.abort();
}

/**
 * @param {unknown} error
 * @param {string} goal
 * @param {boolean} cancelled
 */
function showFailure(error, goal, cancelled) {
  if (resultCard.contains(document.activeElement)) editor.input.focus();
  if (cancelled) {
    fill(resultCard, html("p", { class: "blank" }, "The query was cancelled."));
    announce("The query was cancelled.");
    return;
  }
  fill(resultCard, errorNotice(error));
  if (error instanceof RequestError && error.line && editor.text === goal) {
    editor.mark([{ kind: "error", line: error.line, column: error.column, message: "" }]);
    editor.goTo(error.line, error.column);
  }
}

/** @param {boolean} shown */
function showOutcome(shown) {
  byId("outcome").hidden = !shown;
  byId("start").hidden = shown;
}

editor.input.setAttribute("aria-describedby", "query-keys");
editor.input.addEventListener("keydown", (event) => {
  if (event.isComposing || event.shiftKey || event.altKey || event.ctrlKey || event.metaKey) return;
  const { value, selectionStart, selectionEnd } = editor.input;
  let recalled;
  if (event.key === "Enter") {
    event.preventDefault();
    run();
  } else if (event.key === "ArrowUp" && !value.slice(0, selectionStart).includes("\n")) {
    recalled = recall(value, 1);
  } else if (event.key === "ArrowDown" && !value.slice(selectionEnd).includes("\n")) {
    recalled = recall(value, -1);
  }
  if (recalled !== undefined) {
    event.preventDefault();
    editor.text = recalled;
  }
});

assumed.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.isComposing && !event.ctrlKey && !event.metaKey) run();
});

byId("query-view").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run();
  } else if (event.key === "Escape") {
    cancel();
  }
});

byId("query-view").addEventListener("focusin", ({ target, currentTarget }) => {
  if (target instanceof HTMLElement && target !== currentTarget) lastStep = target.closest('[role="treeitem"]');
});

byId("run").addEventListener("click", run);
byId("history-open").addEventListener("click", async () => {
  const goal = await chooseFromHistory();
  if (goal) runGoal(goal);
});
byId("examples-open").addEventListener("click", () => {
  cancel();
  showOutcome(false);
  byId("start").querySelector("button")?.focus();
});
offerStart(runGoal);
