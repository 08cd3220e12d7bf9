// The query view: it reads a goal from the editor, runs it and shows the result or the error.

import { clearExplanation, showExplanation } from "../explain/panel.js";
import { CompletionList } from "../page/completion-list.js";
import { byId, find, html, setChildren } from "../page/dom.js";
import { navigate, pushAddress } from "../page/route.js";
import { announce, errorNotice, waitingNotice } from "../page/widgets.js";
import { withOffset } from "../revisions/moment.js";
import { showMoment } from "../revisions/past-banner.js";
import { query } from "../server/api.js";
import { RequestError } from "../server/request.js";
import { readAssumed } from "./assumed-facts.js";
import { cancelDownload } from "./download.js";
import { chooseFromHistory, recall, remember } from "./history.js";
import { queryAddress, readQueryAddress } from "./query-address.js";
import { asOf, assumed, editor, fillForm, now, readForm } from "./query-form.js";
import { describeResult, resultParts } from "./result.js";
import { initStartPanel } from "./start-panel.js";

const profile = find(document, "#profile", HTMLInputElement);
const resultCard = byId("result");

/** @type {AbortController | undefined} */
let running;
/** @type {HTMLElement | null} The explanation row that was the last element in this view to have the focus, if any. */
let lastStep = null;
/** The address of the query whose outcome is shown, or "" if none has been run. */
let shownAddress = "";

/**
 * Runs the query in the address, unless it is already shown. That is safe for a link from anyone,
 * because a query cannot write. It then focuses the editor, or the explanation row from which the
 * user followed a link to the source.
 * @param {URLSearchParams} params
 */
export function showQuery(params) {
  const form = readQueryAddress(params);
  if (form.goal.trim() === "" && form.asOf !== "") {
    clearView();
    asOf.value = withOffset(form.asOf.trim());
    showMoment(asOf.value);
  } else if (form.goal.trim() === "") {
    showWithoutQuery();
  } else if (queryAddress(form) !== shownAddress) {
    fillForm(form);
    history.replaceState(null, "", queryAddress(readForm())); // a hand-written link may be spelt otherwise
    run();
  }
  (lastStep?.isConnected ? lastStep : editor.input).focus();
}

/**
 * Handles an address without a query. Going back to where the user began clears the view, but
 * following the link in the header keeps its query.
 */
function showWithoutQuery() {
  if (shownAddress === "") {
    history.replaceState({ isStart: true }, "");
    asOf.value = "";
    showMoment("");
  } else if (history.state?.isStart) {
    clearView();
  } else {
    history.replaceState(null, "", shownAddress);
  }
}

function clearView() {
  cancel();
  shownAddress = "";
  editor.text = "";
  for (const field of [assumed, now, asOf]) field.value = "";
  showMoment("");
  showOutcome(false);
}

/**
 * Goes to this view and runs a goal on the present, which is what the other views describe.
 * @param {string} goal
 */
export function runGoal(goal) {
  asOf.value = "";
  runAtSameMoment(goal);
}

/** @param {string} goal */
function runAtSameMoment(goal) {
  editor.text = goal;
  run();
  navigate(shownAddress);
}

/**
 * Goes to this view at another moment, and runs the goal in the editor if there is one.
 * @param {string} moment A revision, a time, or "" for the present.
 */
export function askAsOf(moment) {
  asOf.value = moment;
  if (editor.text.trim() !== "") {
    runAtSameMoment(editor.text);
    return;
  }
  clearView();
  navigate(queryAddress({ goal: "", datalog: false, assume: "", now: "", asOf: withOffset(moment), limit: "" }));
}

async function run() {
  const form = readForm();
  const { goal } = form;
  if (goal.trim() === "") {
    editor.input.focus();
    return;
  }
  cancel();
  const controller = new AbortController();
  running = controller;
  remember(goal);
  shownAddress = queryAddress(form);
  pushAddress(shownAddress);
  asOf.value = form.asOf;
  showMoment(form.asOf);
  editor.mark([]);
  if (byId("outcome").contains(document.activeElement)) editor.input.focus();
  showOutcome(true);
  clearExplanation(false);
  setChildren(resultCard, waitingNotice("Running…", cancel));
  resultCard.ariaBusy = "true";
  try {
    const question = {
      query: goal,
      limit: form.limit ? Number(form.limit) : undefined,
      datalog: form.datalog,
      now: form.now || undefined,
      as_of: form.asOf || undefined,
      assume: await readAssumed(form.assume, controller.signal),
    };
    const result = await query(question, profile.checked, controller.signal);
    setChildren(resultCard, resultParts(question, result, form.assume.trim(), (answer) => showExplanation({ question, result, answer })));
    clearExplanation(result.answers.length > 0);
    announce(describeResult(result));
  } catch (error) {
    if (running === controller) showFailure(error, goal, controller.signal.aborted);
  }
  if (running === controller) {
    running = undefined;
    resultCard.ariaBusy = null;
  }
}

/** Aborts the running requests. The server stops a query when its connection closes. */
function cancel() {
  running?.abort();
  cancelDownload();
}

/**
 * @param {unknown} error
 * @param {string} goal
 * @param {boolean} cancelled
 */
function showFailure(error, goal, cancelled) {
  if (resultCard.contains(document.activeElement)) editor.input.focus();
  if (cancelled) {
    setChildren(resultCard, html("p", { class: "blank" }, "The query was cancelled."));
    announce("The query was cancelled.");
    return;
  }
  setChildren(resultCard, errorNotice(error));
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

new CompletionList(editor);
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

for (const field of [assumed, now, asOf]) {
  field.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || event.ctrlKey || event.metaKey) return;
    if (field === asOf && editor.text.trim() === "") {
      event.preventDefault(); // the focus moves to the editor, which would take the key as a line break
      askAsOf(asOf.value.trim());
    } else {
      run();
    }
  });
}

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
byId("past-leave").addEventListener("click", () => askAsOf(""));
byId("history-open").addEventListener("click", async () => {
  const goal = await chooseFromHistory();
  if (goal) runAtSameMoment(goal);
});
byId("examples-open").addEventListener("click", () => {
  cancel();
  showOutcome(false);
  byId("start").querySelector("button")?.focus();
});
initStartPanel(runAtSameMoment);
