// A query as a URL fragment, such as #query?q=win(P)&datalog=true. The fragment has all that decides
// the answers, and never the token.

/** @typedef {{goal: string, datalog: boolean, assume: string, now: string, asOf: string, limit: string}} QueryForm What the user entered. */

/** @param {QueryForm} form */
export function queryAddress({ goal, datalog, assume, now, asOf, limit }) {
  const fields = Object.entries({ q: goal, datalog: datalog ? "true" : "", assume, now, as_of: asOf, limit });
  return `#query?${new URLSearchParams(fields.filter(([, value]) => value !== ""))}`;
}

/**
 * @param {URLSearchParams} params
 * @returns {QueryForm}
 */
export function readQueryAddress(params) {
  const field = (/** @type {string} */ name) => params.get(name) ?? "";
  return {
    goal: field("q"), datalog: field("datalog") === "true", assume: field("assume"), now: field("now"), limit: field("limit"),
    asOf: field("as_of").replace(/(:[\d.]+) (\d\d:\d\d)$/, "$1+$2"), // in a hand-written link, the + of an offset reads as a space
  };
}
