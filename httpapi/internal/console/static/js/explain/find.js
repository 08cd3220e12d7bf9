// Gets the tree that explains one answer.

import { tokenize } from "../prolog/lexer.js";
import { isGround } from "../prolog/term.js";
import { writeTerm } from "../prolog/write.js";
import { explain } from "../server/api.js";
import { RequestError } from "../server/request.js";

/** @import { Answer, Bounds, Explanation, Question, Result, Step } from "../server/api.js" */
/** @typedef {{question: Question, result: Result, answer?: Answer}} Subject Without an answer, the query was false. */

/** Errors that would only come again. Any other may be the doing of the bindings. */
const final = new Set(["cancelled", "unauthorized", "forbidden", "unavailable", "overloaded"]);

/**
 * @param {Subject} subject
 * @param {Bounds} bounds
 * @param {AbortSignal} signal
 * @returns {Promise<{root: Step, reply: Explanation}>}
 */
export async function findTree({ question, result, answer }, bounds, signal) {
  const bindings = answer?.bindings ?? {};
  if (Object.values(bindings).every(isGround)) {
    const unchanged = Object.keys(bindings).length === 0;
    try {
      const reply = await explain({ ...question, ...bounds, limit: 1 }, bindings, signal);
      if (unchanged || reply.truth === answer?.truth) return { root: reply.explanations[0], reply };
    } catch (error) {
      if (unchanged || !(error instanceof RequestError) || final.has(error.code)) throw error;
    }
  }
  // Giving the values changes the meaning of a goal such as var(X), so ask the query as it was.
  const chosen = /** @type {Answer} */ (answer);
  const index = result.answers.indexOf(chosen);
  for (const limit of new Set([index + 1, result.answers.length])) {
    const reply = await explain({ ...question, ...bounds, limit }, {}, signal);
    const complete = limit === result.answers.length && reply.revision === result.revision;
    const root = pick(reply.explanations, question.query, chosen, complete ? index : -1);
    if (root) return { root, reply };
  }
  throw new RequestError({ code: "conflict", message: "the query no longer has this answer; run it again" });
}

/**
 * A root's goal is the query with its answer's values. Where the server spells the query
 * otherwise than it was typed, or cuts it short, the answer's place in the list decides.
 * @param {Step[]} roots
 * @param {string} query
 * @param {Answer} answer
 * @param {number} index
 */
function pick(roots, query, answer, index) {
  const values = new Map(Object.entries(answer.bindings).map(([name, term]) => [name, writeTerm(term)]));
  const wanted = outline(tokenize(query).map(({ text }) => (values.has(text) ? `(${values.get(text)})` : text)).join(""));
  const alike = roots.filter(({ goal, truth }) => truth === answer.truth && outline(goal) === wanted);
  if (alike.length === 1) return alike[0];
  const root = roots[index];
  if (root?.truth !== answer.truth) return undefined;
  const hasValues = root.goal.includes("...") || [...values.values()].every((value) => outline(root.goal).includes(outline(value)));
  return (alike.length > 0 ? alike.includes(root) : hasValues) ? root : undefined;
}

/**
 * The tokens of a goal, less layout, parentheses, the full stop and the names of variables.
 * @param {string} goal
 */
function outline(goal) {
  const tokens = tokenize(goal).filter(({ kind, text }) => kind !== "space" && kind !== "comment" && !["(", ")", "."].includes(text));
  return tokens.map(({ kind, text }) => (kind === "variable" ? "_" : text)).join(" ");
}
