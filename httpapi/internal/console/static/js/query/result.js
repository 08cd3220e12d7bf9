// Builds the display of a query's result: its summary, notices, answers and profile.

import { html } from "../page/dom.js";
import { formatCount, formatNumber, notice, truthBadge, warningNotices } from "../page/widgets.js";
import { code } from "../prolog/highlight.js";
import { AnswerTable } from "./answer-table.js";
import { downloadControls } from "./download.js";
import { planList, profileTable } from "./profile.js";

/** @import { Answer, QueryRequest, Result } from "../server/api.js" */

/** @param {Result} result */
export function describeResult({ answers, truncated }) {
  const undefinedCount = answers.filter(({ truth }) => truth === "undefined").length;
  if (answers.length === 0) return "No answers";
  const all = `${truncated ? "First " : ""}${formatCount(answers.length, "answer")}`;
  return undefinedCount > 0 ? `${all}, ${formatNumber(undefinedCount)} undefined` : all;
}

/**
 * @param {QueryRequest} question
 * @param {Result} result
 * @param {string} assumed The facts that the query assumed, as they were typed.
 * @param {(answer?: Answer) => void} explain Shows an answer's explanation or, if called without an answer, why the query has none.
 */
export function resultParts(question, result, assumed, explain) {
  const { elapsed_ms: elapsed, tables_created: created, tables_reused: reused } = result.stats;
  const time = elapsed < 1000 ? `${Number(elapsed.toPrecision(2))} ms` : `${(elapsed / 1000).toFixed(1)} s`;
  const tables = `${formatCount(created, "table")} made, ${formatNumber(reused)} reused`;
  const download = downloadControls(question, question.as_of ? `answers-revision-${result.revision}.csv` : "answers.csv");
  return [
    html("div", { class: "bar head" },
      html("h2", {}, describeResult(result)),
      html("span", { class: "hint push stats", title: tables }, `${time} · revision ${result.revision}`),
      result.answers.length > 0 && result.vars.length > 0 && download.button),
    download.failure,
    assumed && notice("info", "assuming", code(assumed)),
    result.truncated && notice("info", "truncated", "The limit was reached, and more answers may exist. Raise the limit or narrow the query."),
    ...warningNotices(result.warnings),
    result.output && html("div", { class: "output" }, html("h3", {}, "Output"), html("pre", { tabindex: 0 }, result.output)),
    result.answers.length > 0
      ? new AnswerTable(result, explain).element
      : html("div", { class: "blank" }, truthBadge("false"), html("button", { id: "why-not", onclick: () => explain() }, "Why not?")),
    result.profile?.length ? profileTable(result.profile) : null,
    planList(result.profile ?? []),
  ];
}
