// Fetches from the server the explanation tree for one chosen answer.

import { tokenize } from "../prolog/lexer.js";
import { isGround } from "../prolog/term.js";
import { writeTerm } from "../prolog/write.js";
import { explain } from "../server/api.js";
import { RequestError } from "../server/request.js";

/** @import { Answer, Bounds, Explanation, QueryRequest, Result, Step } from "../server/api.js" */
/** @typedef {{question: QueryRequest, result: Result, answer?: Answer}} ExplainTarget The answer is absent if the query was false. */

/**
 * Errors that a retry without bindings would meet again. Any other error may have been caused by
 * the bindings.
 */
const nonRetryableCodes = new Set(["cancelled", "unauthorized", "forbidden", "unavailable", "overloaded"]);

/**
 * Explains one answer. It first runs the query with the answer's values as bindings, which is
 * cheap. If that fails or gives another truth value, it explains the original query and picks out
 * the tree for the answer.
 * @param {ExplainTarget} target
 * @param {Bounds} bounds
 * @param {AbortSignal} signal
 * @returns {Promise<{root: Step, reply: Explanation}>}
 */
export async function findTree({ question, result, answer }, bounds, signal) {
  const bindings = answer?.bindings ?? {};
  if (Object.values(bindings).every(isGround)) {
    const noBindings = Object.keys(bindings).length === 0;
    try {
      const reply = await explain({ ...question, ...bounds, limit: 1 }, bindings, signal);
      if (noBindings || reply.truth === answer?.truth) return { root: reply.explanations[0], reply };
    } catch (error) {
      if (noBindings || !(error instanceof RequestError) || nonRetryableCodes.has(error.code)) throw error;
    }
  }
  // Binding the variables changes the meaning of a goal such as var(X), so run the original query.
  const chosen = /** @type {Answer} */ (answer);
  const index = result.answers.indexOf(chosen);
  for (const limit of new Set([index + 1, result.answers.length])) {
    const reply = await explain({ ...question, ...bounds, limit }, {}, signal);
    const complete = limit === result.answers.length && reply.revision === result.revision;
    const root = pickRoot(reply.explanations, question.query, chosen, complete ? index : -1);
    if (root) return { root, reply };
  }
  throw new RequestError({ code: "conflict", message: "the query no longer has this answer; run it again" });
}

/**
 * Returns the root that explains an answer, or undefined. A root's goal is the query with the
 * answer's values filled in, so goals are compared first. If the server has spelt the goal
 * differently or truncated it, the root at the answer's index is used; -1 disables that fallback.
 * @param {Step[]} roots
 * @param {string} query
 * @param {Answer} answer
 * @param {number} index
 */
function pickRoot(roots, query, answer, index) {
  const values = new Map(Object.entries(answer.bindings).map(([name, term]) => [name, writeTerm(term)]));
  const instantiated = tokenize(query).map(({ text }) => (values.has(text) ? `(${values.get(text)})` : text)).join("");
  const wanted = normaliseGoal(instantiated);
  const matching = roots.filter(({ goal, truth }) => truth === answer.truth && normaliseGoal(goal) === wanted);
  if (matching.length === 1) return matching[0];
  const root = roots[index];
  if (root?.truth !== answer.truth) return undefined;
  const hasValues = root.goal.includes("...") || [...values.values()].every((value) => normaliseGoal(root.goal).includes(normaliseGoal(value)));
  return (matching.length > 0 ? matching.includes(root) : hasValues) ? root : undefined;
}

/**
 * Returns a goal's tokens without layout, comments, parentheses, full stops or variable names, so
 * that two spellings of the goal compare equal.
 * @param {string} goal
 */
function normaliseGoal(goal) {
  const tokens = tokenize(goal).filter(({ kind, text }) => kind !== "space" && kind !== "comment" && !["(", ")", "."].includes(text));
  return tokens.map(({ kind, text }) => (kind === "variable" ? "_" : text)).join(" ");
}
