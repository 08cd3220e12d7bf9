// A query as a URL fragment, such as #query?q=win(P)&datalog=true. The fragment has all that decides
// the answers, and never the token.

/** @typedef {{goal: string, datalog: boolean, assume: string, now: string, limit: string}} QueryForm What the user entered. */

/** @param {QueryForm} form */
export function queryAddress({ goal, datalog, assume, now, limit }) {
  const fields = Object.entries({ q: goal, datalog: datalog ? "true" : "", assume, now, limit });
  return `#query?${new URLSearchParams(fields.filter(([, value]) => value !== ""))}`;
}

/**
 * @param {URLSearchParams} params
 * @returns {QueryForm}
 */
export function readQueryAddress(params) {
  const field = (/** @type {string} */ name) => params.get(name) ?? "";
  return { goal: field("q"), datalog: field("datalog") === "true", assume: field("assume"), now: field("now"), limit: field("limit") };
}
