// Terms as JSON. A number keeps its digits, since JavaScript's own would round a big integer and make 2.0 into 2.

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
  const todo = [term];
  for (const next of todo) {
    if (typeof next === "string" || "number" in next) continue;
    if ("var" in next) return false;
    for (const part of Array.isArray(next) ? next : next.args) todo.push(part);
  }
  return true;
}

/**
 * The JSON that the server sent for a term. It uses no recursion, as a term may be of any depth.
 * @param {Term} term
 */
export function termJSON(term) {
  let text = "";
  /** @type {(Term | {raw: string})[]} */
  const todo = [term];
  for (let next = todo.pop(); next !== undefined; next = todo.pop()) {
    if (typeof next === "string" || "var" in next) {
      text += JSON.stringify(next);
    } else if ("raw" in next) {
      text += next.raw;
    } else if ("number" in next) {
      text += next.number;
    } else if (Array.isArray(next)) {
      text += "[";
      todo.push({ raw: "]" });
      for (let i = next.length - 1; i >= 0; i--) todo.push(next[i], { raw: i > 0 ? "," : "" });
    } else {
      text += `{"functor":${JSON.stringify(next.functor)},"args":`;
      todo.push({ raw: "}" }, next.args);
    }
  }
  return text;
}
