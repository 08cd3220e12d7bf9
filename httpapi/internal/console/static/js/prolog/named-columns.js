// The syntax of named columns, as in employee{name: N, reports_to: B}.

import { infix, prefix } from "./operators.js";
import { quote, writeAtom } from "./write.js";

/** @import { Token } from "./lexer.js" */
/** @typedef {{name: string, arity: number, columns: {name: string}[]}} Relation */
/**
 * @typedef {object} Bracket An open bracket.
 * @property {string} owner The name directly before it, as written, or "".
 * @property {boolean} named Whether it holds named columns.
 * @property {boolean} expectsColumn Whether a column's name comes next.
 * @property {Token[]} columns The names of the columns given so far.
 */

const minWideArity = 5;
const maxLineLength = 110; // characters

/**
 * Finds the tokens that name columns, and the brackets that are still open at the end, outermost
 * first. It accepts half-typed text.
 * @param {Token[]} tokens
 */
export function scanBrackets(tokens) {
  /** @type {Bracket[]} */
  const open = [];
  /** @type {Set<Token>} */
  const columns = new Set();
  for (const [i, token] of tokens.entries()) {
    const inner = open.at(-1);
    if (token.kind === "space" || token.kind === "comment") continue;
    if (inner?.expectsColumn && (isName(token) || token.kind === "variable")) {
      columns.add(token);
      inner.columns.push(token);
    }
    if (inner) inner.expectsColumn = inner.named && token.text === ",";
    if (["(", "[", "{"].includes(token.text)) {
      const owner = i > 0 && isName(tokens[i - 1]) ? tokens[i - 1].text : "";
      const named = owner !== "" && token.text === "{";
      open.push({ owner, named, expectsColumn: named, columns: [] });
    } else if ([")", "]", "}"].includes(token.text)) {
      open.pop();
    } else if (token.text === ".") {
      open.length = 0; // a bracket that one clause leaves open does not affect the next
    }
  }
  return { columns, open };
}

/** @param {Token} token */
function isName({ kind }) {
  return kind === "word" || kind === "quoted";
}

/**
 * Returns a column's name in lower case, with _ for spaces and punctuation.
 * @param {string} name
 */
export function foldName(name) {
  return (name.normalize().toLowerCase().match(/[\p{L}\p{N}\p{M}]+/gu) ?? []).join("_");
}

/**
 * Returns the text with which a goal names each column, or "" for a column that cannot be named.
 * @param {Relation} relation
 */
export function columnKeys({ columns }) {
  const names = columns.map(({ name }) => name);
  const folded = names.map(foldName);
  const isUnique = (/** @type {string[]} */ all, /** @type {number} */ i) => all[i] !== "" && all.indexOf(all[i]) === all.lastIndexOf(all[i]);
  return names.map((name, i) => {
    if (isUnique(folded, i)) return writeName(folded[i]);
    return isUnique(names, i) ? writeName(name) : "";
  });
}

/**
 * Writes a name as an atom, but with quotes round a symbol such as # too.
 * @param {string} name
 */
function writeName(name) {
  return /^\p{L}/u.test(name) ? writeAtom(name) : quote(name);
}

/**
 * Writes a relation's name as it stands before a brace. An operator needs double quotes there.
 * @param {string} name
 */
export function writeRelation(name) {
  return prefix.has(name) || infix.has(name) ? JSON.stringify(name) : writeName(name);
}

/**
 * Reports whether a relation is easier to call by the names of its columns than by their positions.
 * @param {Relation} relation
 */
export function isWide(relation) {
  return relation.arity >= minWideArity && relation.columns.length === relation.arity && !columnKeys(relation).includes("");
}

/**
 * Returns a goal that matches every fact of a predicate, with variables named after its columns.
 * @param {Relation} relation
 */
export function writeGoal(relation) {
  const name = writeAtom(relation.name);
  const variables = columnVariables(relation);
  if (!isWide(relation)) return relation.arity === 0 ? name : `${name}(${variables.join(", ")})`;
  const lines = [`${writeRelation(relation.name)}{`];
  for (const [i, key] of columnKeys(relation).entries()) {
    const pair = `${key}: ${variables[i]}${i < variables.length - 1 ? "," : "}"}`;
    if (i > 0 && lines[lines.length - 1].length + pair.length >= maxLineLength) lines.push(`  ${pair}`);
    else lines[lines.length - 1] += i > 0 ? ` ${pair}` : pair;
  }
  return lines.join("\n");
}

/** @param {Relation} relation */
function columnVariables({ arity, columns }) {
  /** @type {Set<string>} */
  const variables = new Set();
  for (let i = 0; i < arity; i++) {
    const words = columns[i]?.name.match(/[\p{L}\p{Nd}]+/gu) ?? [];
    let variable = words.map((word) => word.replace(/^./u, (c) => c.toUpperCase())).join("");
    if (!/^\p{Lu}/u.test(variable)) variable = arity <= 3 ? "XYZ"[i] : `X${i + 1}`;
    while (variables.has(variable)) variable += i + 1;
    variables.add(variable);
  }
  return [...variables];
}
