// Writes terms as writeq/1 does. It uses no recursion, as a term may be of any depth.

import { needsQuotes, wouldJoin } from "./lexer.js";
import { infix, prefix } from "./operators.js";

/** @import { Compound, Term } from "./term.js" */
/** @typedef {string | {term: Term, limit: number, operand?: boolean} | {prefix: string}} Piece A string is a token. */

const argumentPriority = 999;
const escapes = new Map(Array.from("\x07\b\t\n\v\f\r'\\", (c, i) => [c, "abtnvfr'\\"[i]]));

/** @param {string} name */
export function writeAtom(name) {
  if (!needsQuotes(name)) return name;
  const escape = (/** @type {string} */ c) => `\\${escapes.get(c) ?? `x${c.codePointAt(0)?.toString(16)}\\`}`;
  return `'${name.replace(/['\\]|(?! )[\p{C}\p{Z}]/gu, escape)}'`;
}

/**
 * @param {Term} term
 * @param {number} enough It may stop once it has written more characters than this.
 */
export function writeTerm(term, enough = Infinity) {
  let text = "";
  let last = "";
  let afterPrefix = false;
  /** @type {Piece[]} */
  const todo = [{ term, limit: 1200 }];
  for (let next = todo.pop(); next !== undefined && text.length <= enough; next = todo.pop()) {
    if (typeof next !== "string" && "term" in next) {
      for (const piece of expand(next.term, next.limit, next.operand).reverse()) todo.push(piece);
      continue;
    }
    const token = typeof next === "string" ? next : next.prefix;
    // After a prefix operator, a bracket would open its arguments and a digit would take its sign.
    const mistaken = afterPrefix && (token === "(" || token === "{" || (last.endsWith("-") && /^\d/.test(token)));
    text += mistaken || wouldJoin(last, token) ? ` ${token}` : token;
    last = token;
    afterPrefix = typeof next !== "string";
  }
  return text;
}

/**
 * @param {Term} term
 * @param {number} limit The greatest priority that needs no parentheses.
 * @param {boolean} operand It stands next to an operator.
 * @returns {Piece[]}
 */
function expand(term, limit, operand = false) {
  if (typeof term === "string") {
    return operand && term !== "," && (prefix.has(term) || infix.has(term)) ? ["(", term, ")"] : [writeAtom(term)];
  }
  if (Array.isArray(term)) return term.length === 0 ? ["[]"] : ["[", ...separated(term), "]"];
  if ("number" in term) return [writeNumber(term.number)];
  if ("var" in term) return [term.var];
  const { functor, args } = term;
  const operator = operatorOf(term);
  if (!operator) {
    if (isCell(term)) return partialList(term);
    if (functor === "{}" && args.length === 1) return ["{", { term: args[0], limit: 1200 }, "}"];
    return [writeAtom(functor), "(", ...separated(args), ")"];
  }
  const right = { term: args[args.length - 1], limit: operator.right, operand: true };
  // A left operand that could take this operator into its own right side needs parentheses.
  const leftLimit = (operatorOf(args[0])?.right ?? 0) >= operator.priority ? operator.priority - 1 : operator.left;
  const pieces = args.length === 1
    ? [{ prefix: functor }, right]
    : [{ term: args[0], limit: leftLimit, operand: true }, /^[a-z]/.test(functor) ? ` ${functor} ` : functor, right];
  return operator.priority > limit ? ["(", ...pieces, ")"] : pieces;
}

/**
 * @param {Term[]} terms
 * @returns {Piece[]}
 */
function separated(terms) {
  return terms.flatMap((term) => [",", { term, limit: argumentPriority }]).slice(1);
}

/**
 * @param {Term} term
 * @returns {Piece[]}
 */
function partialList(term) {
  const items = [];
  for (; isCompound(term) && isCell(term); term = term.args[1]) items.push(term.args[0]);
  return ["[", ...separated(items), "|", { term, limit: argumentPriority }, "]"];
}

/** @param {Term} term */
function operatorOf(term) {
  if (!isCompound(term) || term.args.length > 2) return undefined;
  const { functor, args: [first] } = term;
  if (term.args.length === 2) return infix.get(functor);
  const operator = prefix.get(functor);
  // table(orders) is usually data, and -(1) is not the number -1.
  const unsigned = typeof first === "object" && "number" in first && !first.number.startsWith("-");
  if (!operator || /^[a-z]/.test(functor) || (unsigned && (functor === "-" || functor === "+"))) return undefined;
  // One pair of parentheses can serve as those of the arguments: -(a+b).
  const inner = (isCompound(first) && first.args.length === 2 && infix.get(first.functor)?.priority) || 0;
  return inner > operator.right && inner <= argumentPriority ? undefined : operator;
}

/**
 * JSON's 1e+21 is not a Prolog float.
 * @param {string} text
 */
function writeNumber(text) {
  const size = Math.abs(Number(text));
  if (!/[.eE]/.test(text) || size === 0 || (size >= 1e-4 && size < 1e15)) return text;
  return Number(text).toExponential().replace(/^(-?\d)e/, "$1.0e").replace("+", "");
}

/**
 * @param {Term} term
 * @returns {term is Compound}
 */
function isCompound(term) {
  return typeof term === "object" && "functor" in term;
}

/** @param {Compound} compound */
function isCell({ functor, args }) {
  return functor === "[|]" && args.length === 2;
}

/**
 * A goal that asks for all of a predicate, with variables named after its columns.
 * @param {{name: string, arity: number, columns: {name: string}[]}} predicate
 */
export function writeGoal({ name, arity, columns }) {
  /** @type {Set<string>} */
  const variables = new Set();
  for (let i = 0; i < arity; i++) {
    const words = columns[i]?.name.match(/[\p{L}\p{Nd}]+/gu) ?? [];
    let variable = words.map((word) => word.replace(/^./u, (c) => c.toUpperCase())).join("");
    if (!/^\p{Lu}/u.test(variable)) variable = arity <= 3 ? "XYZ"[i] : `X${i + 1}`;
    while (variables.has(variable)) variable += i + 1;
    variables.add(variable);
  }
  return arity === 0 ? writeAtom(name) : `${writeAtom(name)}(${[...variables].join(", ")})`;
}
