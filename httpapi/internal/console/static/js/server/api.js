// Typed wrappers for the routes that the console uses. openapi.json describes the routes.

import { parseExactly, termJSON } from "../prolog/term.js";
import { request, RequestError, requestFile } from "./request.js";

/** @import { Term } from "../prolog/term.js" */
/** @import { Options } from "./request.js" */

/** @typedef {"true" | "false" | "undefined"} Truth */
/** @typedef {{bindings: Record<string, Term>, truth: Truth, delays?: string[], constraints?: string[]}} Answer */
/** @typedef {{predicate: string, calls: number, tables: number, answers: number, time_ms: number, indexes: string[], kernel: boolean, why?: string, plan?: string}} PredicateProfile */
/**
 * @typedef {object} Result
 * @property {Truth} truth
 * @property {string[]} vars
 * @property {Answer[]} answers
 * @property {boolean} truncated
 * @property {number} revision
 * @property {string} [output]
 * @property {string[]} [warnings]
 * @property {PredicateProfile[]} [profile]
 * @property {{elapsed_ms: number, tables_created: number, tables_reused: number}} stats
 */
/** @typedef {{program: string, line: number, outdated?: boolean}} Source The console sets outdated if the program has changed since. */
/**
 * @typedef {object} Step A node of an explanation.
 * @property {string} goal
 * @property {Truth} truth
 * @property {"fact" | "rule" | "builtin" | "negation" | "cycle" | "failed" | "elided"} kind
 * @property {Source} [source]
 * @property {string} [rule]
 * @property {Record<string, string>} [bindings]
 * @property {string} [named] The goal with named columns, if it calls a wide relation.
 * @property {string} [branch]
 * @property {string} [note]
 * @property {string[]} [residual]
 * @property {Step[]} children
 */
/** @typedef {{goal: string, kind: "fact" | "negation" | "builtin", source?: Source, rule?: string, because?: string[]}} Obstacle */
/** @typedef {{missing: Obstacle[], held: string[]}} NearMiss */
/** @typedef {{truth: Truth, near_misses?: NearMiss[], explanations: Step[], revision: number, warnings?: string[]}} Explanation */
/** @typedef {{query: string, limit?: number, datalog?: boolean, now?: string, as_of?: string, assume?: Map<string, Term[][]>}} QueryRequest */
/** @typedef {{max_depth: number, max_nodes: number}} Bounds */
/** @typedef {{name: string, type: string}} Column */
/**
 * @typedef {object} Predicate
 * @property {string} name
 * @property {number} arity
 * @property {number} facts
 * @property {number} clauses
 * @property {string} [program]
 * @property {Column[]} columns
 * @property {boolean} tabled
 * @property {string} [why]
 */
/**
 * @typedef {object} LoadResult
 * @property {number} inserted
 * @property {number} deleted
 * @property {number} duplicates
 * @property {number} rejected
 * @property {number} arity
 * @property {Column[]} columns
 * @property {string[]} warnings
 */
/** @typedef {{revision: number, time: string}} Moment */
/**
 * @typedef {object} Change
 * @property {number} revision
 * @property {string} time
 * @property {string} note
 * @property {Record<string, number>} inserted_count
 * @property {Record<string, number>} deleted_count
 * @property {string[]} programs
 * @property {string[]} replaced
 * @property {string[]} dropped
 */
/** @typedef {{revision: number, warnings: string[]}} WriteResult */

const json = "application/json";
const programPath = (/** @type {string} */ name) => `v1/programs/${pathSegment(name)}`;
const relationPath = (/** @type {string} */ name) => `v1/relations/${pathSegment(name)}`;

/**
 * Escapes a name for a URL path. It throws for "." and "..", which a browser resolves as relative
 * paths even when they are escaped, so that the request would go to another route.
 * @param {string} name
 */
function pathSegment(name) {
  if (name === "." || name === "..") {
    const escaped = name.replaceAll(".", "%2E");
    throw new RequestError({
      code: "bad_request",
      message: `a browser cannot put the name "${name}" in a URL; use the Go client, or curl --path-as-is with the name written as ${escaped}`,
    });
  }
  return encodeURIComponent(name);
}

/**
 * Encodes the body of a query. Terms go through termJSON rather than JSON.stringify, so that their
 * numbers keep every digit.
 * @param {QueryRequest & {profile?: boolean}} question
 * @param {Record<string, Term>} bindings
 */
function requestJSON({ assume = new Map(), ...fields }, bindings) {
  const object = (/** @type {[string, Term][]} */ entries) =>
    `{${entries.map(([name, term]) => `${JSON.stringify(name)}:${termJSON(term)}`).join(",")}}`;
  const unclosed = JSON.stringify(fields).slice(0, -1);
  return `${unclosed},"bindings":${object(Object.entries(bindings))},"assume":${object([...assume])}}`;
}

/**
 * @param {QueryRequest} question
 * @param {boolean} profile
 * @param {AbortSignal} signal
 * @returns {Promise<Result>}
 */
export async function query(question, profile, signal) {
  const text = await request("POST", "v1/query", { body: requestJSON({ ...question, profile }, {}), type: json, signal });
  return { ...JSON.parse(text), answers: parseExactly(text).answers };
}

/**
 * @param {QueryRequest} question
 * @param {AbortSignal} signal
 */
export function queryAsCSV(question, signal) {
  return requestFile("POST", "v1/query", { body: requestJSON(question, {}), type: json, accept: "text/csv", signal });
}

/**
 * @param {QueryRequest & Bounds} question
 * @param {Record<string, Term>} bindings
 * @param {AbortSignal} signal
 * @returns {Promise<Explanation>}
 */
export async function explain(question, bindings, signal) {
  return JSON.parse(await request("POST", "v1/explain", { body: requestJSON(question, bindings), type: json, signal }));
}

/** @returns {Promise<Predicate[]>} */
export async function listPredicates() {
  return JSON.parse(await request("GET", "v1/predicates")).predicates;
}

/** @returns {Promise<{name: string, revision: number, datalog?: boolean}[]>} */
export async function listPrograms() {
  return JSON.parse(await request("GET", "v1/programs")).programs;
}

/** @param {string} name */
export function getProgram(name) {
  return request("GET", programPath(name));
}

/**
 * @param {string} name
 * @param {string} source
 * @returns {Promise<WriteResult>}
 */
export async function putProgram(name, source) {
  return JSON.parse(await request("PUT", programPath(name), { body: source, type: "text/x-prolog" }));
}

/**
 * @param {string} name
 * @returns {Promise<WriteResult>}
 */
export async function deleteProgram(name) {
  return JSON.parse(await request("DELETE", programPath(name)));
}

/**
 * @param {string} name
 * @param {Record<string, string> | URLSearchParams} options
 * @param {Options} upload
 * @returns {Promise<LoadResult>}
 */
export async function loadRelation(name, options, upload) {
  const path = `${relationPath(name)}?${new URLSearchParams(options)}`;
  return JSON.parse(await request("POST", path, { ...upload, type: "application/octet-stream" }));
}

/**
 * @param {Predicate} relation
 * @returns {Promise<WriteResult>}
 */
export async function dropRelation({ name, arity }) {
  return JSON.parse(await request("DELETE", `${relationPath(name)}/${arity}`));
}

/** @returns {Promise<{oldest: Moment, latest: Moment}>} */
export async function getHistory() {
  return JSON.parse(await request("GET", "v1/history"));
}

/**
 * Returns at most limit of the changes after a revision, oldest first, with counts in place of rows.
 * @param {number} since
 * @param {number} limit
 * @returns {Promise<Change[]>}
 */
export async function listChanges(since, limit) {
  return JSON.parse(await request("GET", `v1/changes?since=${since}&limit=${limit}&rows=false`)).changes;
}
