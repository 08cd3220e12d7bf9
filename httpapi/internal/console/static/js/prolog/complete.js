// Finds the predicates or columns that could complete the name being typed.

import { tokenize } from "./lexer.js";
import { columnKeys, foldName, isWide, scanBrackets, writeRelation } from "./named-columns.js";
import { writeAtom } from "./write.js";

/** @import { Predicate } from "../server/api.js" */
/** @import { Bracket } from "./named-columns.js" */
/** @typedef {{name: string, suffix: string, detail: string}} Candidate The suffix is what follows the name in a goal, such as "(". */

/**
 * Returns the candidates, best first, and the end of the text that one of them would replace.
 * @param {string} text The text before the caret.
 * @param {Predicate[]} predicates
 * @param {boolean} requested Whether the user asked for candidates. If so, they are given even where a value is more likely.
 * @returns {{typed: string, candidates: Candidate[]}}
 */
export function complete(text, predicates, requested) {
  const tokens = tokenize(text);
  const { kind, text: last } = tokens.at(-1) ?? { kind: "space", text: "" };
  const isClosedQuote = kind === "quoted" && last.length > 1 && last.endsWith(last[0]);
  if (kind === "comment" || kind === "number" || isClosedQuote) return { typed: "", candidates: [] };
  const typed = ["word", "variable", "quoted"].includes(kind) ? last : "";
  const inner = scanBrackets(typed ? tokens.slice(0, -1) : tokens).open.at(-1);
  if (inner?.expectsColumn) return { typed, candidates: matching(columnCandidates(inner, predicates), typed) };

  const isValue = inner && (inner.named || kind === "variable" || ownersOf(inner, predicates).some(({ facts }) => facts > 0));
  if (!requested && (typed === "" || isValue)) return { typed, candidates: [] };
  // A capitalised word is a variable, unless a predicate's name starts with exactly those letters.
  const possible = kind === "variable" ? predicates.filter(({ name }) => name.startsWith(typed)) : predicates;
  return { typed, candidates: matching(possible.map(predicateCandidate), typed) };
}

/**
 * @param {Bracket} bracket
 * @param {Predicate[]} predicates
 */
function ownersOf({ owner }, predicates) {
  return predicates.filter(({ name }) => [writeAtom(name), `'${name}'`, `"${name}"`].includes(owner));
}

/**
 * Returns the columns that the goal does not have yet.
 * @param {Bracket} bracket
 * @param {Predicate[]} predicates
 */
function columnCandidates(bracket, predicates) {
  const given = bracket.columns.map(({ text }) => text);
  return ownersOf(bracket, predicates)
    .flatMap((relation) => columnKeys(relation).map((name, i) => ({ name, suffix: ": ", detail: relation.columns[i].type })))
    .filter(({ name }) => name !== "" && !given.includes(name));
}

/** @param {Predicate} predicate */
function predicateCandidate(predicate) {
  const { arity } = predicate;
  const keys = columnKeys(predicate);
  const detail = keys.some(Boolean) ? keys.map((key) => key || "_").join(", ") : `${arity} argument${arity === 1 ? "" : "s"}`;
  if (isWide(predicate)) return { name: writeRelation(predicate.name), suffix: "{", detail };
  return { name: writeAtom(predicate.name), suffix: arity > 0 ? "(" : "", detail };
}

/**
 * Returns the candidates that start with the typed text, and then those with a later word that does.
 * @param {Candidate[]} candidates
 * @param {string} typed
 */
function matching(candidates, typed) {
  const wanted = foldName(typed);
  const position = (/** @type {Candidate} */ { name }) => `_${foldName(name)}`.indexOf(`_${wanted}`);
  return [...candidates.filter((candidate) => position(candidate) === 0), ...candidates.filter((candidate) => position(candidate) > 0)];
}
