// Sorts answers by the values of one variable.

import { writeTerm } from "../prolog/write.js";

/** @import { Term } from "../prolog/term.js" */
/** @import { Answer } from "../server/api.js" */
/** @typedef {{variable: string, descending: boolean}} Order */
/** @typedef {{rank: number, value: number | bigint | string}} Key */

const ranks = { number: 0, text: 1, term: 2, null: 3 };
const maxKeyLength = 1000; // characters of a list or compound term
const textOrder = new Intl.Collator();
const termOrder = new Intl.Collator(undefined, { numeric: true });

/**
 * Returns the answers with numbers first, then text, then other terms, or the reverse. Nulls come
 * last in both directions, and ties keep their order.
 * @param {Answer[]} answers
 * @param {Order} order
 */
export function sortAnswers(answers, { variable, descending }) {
  const keyed = answers.map((answer) => ({ answer, key: keyOf(answer.bindings[variable]) }));
  keyed.sort(({ key: a }, { key: b }) => (descending && a.rank !== ranks.null && b.rank !== ranks.null ? compare(b, a) : compare(a, b)));
  return keyed.map(({ answer }) => answer);
}

/**
 * @param {Term} term
 * @returns {Key}
 */
function keyOf(term) {
  if (typeof term === "string") return { rank: term === "null" ? ranks.null : ranks.text, value: term };
  if (!("number" in term)) return { rank: ranks.term, value: writeTerm(term, maxKeyLength) };
  // JavaScript compares a BigInt with a Number exactly, so large integers keep every digit.
  return { rank: ranks.number, value: /^-?\d+$/.test(term.number) ? BigInt(term.number) : Number(term.number) };
}

/**
 * @param {Key} a
 * @param {Key} b
 */
function compare(a, b) {
  if (a.rank !== b.rank) return a.rank - b.rank;
  if (a.rank === ranks.number) return Number(a.value > b.value) - Number(a.value < b.value);
  return (a.rank === ranks.term ? termOrder : textOrder).compare(String(a.value), String(b.value));
}
