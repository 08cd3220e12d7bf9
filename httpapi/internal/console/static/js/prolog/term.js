// The JSON form of terms. Numbers are kept as text, because a JavaScript number would round a big
// integer and turn 2.0 into 2.

/** @typedef {string | {number: string} | {var: string} | Compound | List} Term */
/** @typedef {{functor: string, args: Term[]}} Compound */
/** @typedef {Term[]} List */

const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/**
 * Like JSON.parse, but each number becomes {number: "its text"}.
 * @param {string} text
 */
export function parseExactly(text) {
  return JSON.parse(text.replace(stringOrNumber, (token) => (token[0] === '"' ? token : `{"number":"${token}"}`)));
}

/** @param {Term} term */
export function isGround(term) {
  const pending = [term];
  for (const next of pending) {
    if (typeof next === "string" || "number" in next) continue;
    if ("var" in next) return false;
    for (const part of Array.isArray(next) ? next : next.args) pending.push(part);
  }
  return true;
}

/**
 * Encodes a term as the JSON that the server sent for it. It uses an explicit stack rather than
 * recursion, because a term may be nested to any depth.
 * @param {Term} term
 */
export function termJSON(term) {
  let text = "";
  /** @type {(Term | {raw: string})[]} */
  const pending = [term];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next === "string" || "var" in next) {
      text += JSON.stringify(next);
    } else if ("raw" in next) {
      text += next.raw;
    } else if ("number" in next) {
      text += next.number;
    } else if (Array.isArray(next)) {
      text += "[";
      pending.push({ raw: "]" });
      for (let i = next.length - 1; i >= 0; i--) pending.push(next[i], { raw: i > 0 ? "," : "" });
    } else {
      text += `{"functor":${JSON.stringify(next.functor)},"args":`;
      pending.push({ raw: "}" }, next.args);
    }
  }
  return text;
}
