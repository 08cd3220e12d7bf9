// Turns the text of assumed facts into the rows that a request takes.

import { isGround } from "../prolog/term.js";
import { writeTerm } from "../prolog/write.js";
import { query } from "../server/api.js";
import { RequestError } from "../server/request.js";

/** @import { Term } from "../prolog/term.js" */

const syntaxHint = "give facts with commas between them, as in move(a, d), city('New York')";

/**
 * Parses comma-separated facts into rows by relation name. The server does the parsing, in a query,
 * so that the console needs no Prolog parser of its own.
 * @param {string} text
 * @param {AbortSignal} signal
 * @returns {Promise<Map<string, Term[][]>>}
 */
export async function readAssumed(text, signal) {
  /** @type {Map<string, Term[][]>} */
  const relations = new Map();
  if (text.trim() === "") return relations;
  const { answers } = await query({ query: `[${text.replace(/\.\s*$/, "")}\n] = Facts` }, false, signal).catch((error) => {
    throw error instanceof RequestError && error.code === "syntax_error" ? badRequest(`the assumed facts cannot be read; ${syntaxHint}`) : error;
  });
  const facts = answers[0]?.bindings.Facts;
  if (!Array.isArray(facts)) throw badRequest(`the assumed facts cannot be read; ${syntaxHint}`);
  for (const fact of facts) {
    if (!isGround(fact)) throw badRequest("an assumed fact has a variable; put text that starts with a capital in single quotes");
    const call = typeof fact === "string" ? { functor: fact, args: [] } : fact;
    if (!("functor" in call) || call.functor === ":-") throw badRequest(`${writeTerm(fact)} is not a fact; ${syntaxHint}`);
    relations.set(call.functor, [...(relations.get(call.functor) ?? []), call.args]);
  }
  return relations;
}

/** @param {string} message */
function badRequest(message) {
  return new RequestError({ code: "bad_request", message });
}
