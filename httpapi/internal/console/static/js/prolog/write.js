// Writes terms as Prolog text, as writeq/1 does. It uses an explicit stack rather than recursion,
// because a term may be nested to any depth.

import { needsQuotes, wouldJoin } from "./lexer.js";
import { infix, prefix } from "./operators.js";

/** @import { Compound, Term } from "./term.js" */
/** @typedef {string | {term: Term, maxPriority: number, operand?: boolean} | {prefix: string}} Piece A string is a token. */

const argumentPriority = 999;
const escapes = new Map(Array.from("\x07\b\t\n\v\f\r'\\", (c, i) => [c, "abtnvfr'\\"[i]]));

/** @param {string} name */
export function writeAtom(name) {
  return needsQuotes(name) ? quote(name) : name;
}

/** @param {string} name */
export function quote(name) {
  const escape = (/** @type {string} */ c) => `\\${escapes.get(c) ?? `x${c.codePointAt(0)?.toString(16)}\\`}`;
  return `'${name.replace(/['\\]|(?! )[\p{C}\p{Z}]/gu, escape)}'`;
}

/**
 * @param {Term} term
 * @param {number} maxLength Writing may stop once the text is longer than this.
 */
export function writeTerm(term, maxLength = Infinity) {
  let text = "";
  let last = "";
  let afterPrefix = false;
  /** @type {Piece[]} */
  const pending = [{ term, maxPriority: 1200 }];
  for (let next = pending.pop(); next !== undefined && text.length <= maxLength; next = pending.pop()) {
    if (typeof next !== "string" && "term" in next) {
      for (const piece of expand(next.term, next.maxPriority, next.operand).reverse()) pending.push(piece);
      continue;
    }
    const token = typeof next === "string" ? next : next.prefix;
    // Directly after a prefix operator, a bracket would be read as the start of its arguments, and
    // a digit after a minus sign would be read as a negative number.
    const needsSpace = afterPrefix && (token === "(" || token === "{" || (last.endsWith("-") && /^\d/.test(token)));
    text += needsSpace || wouldJoin(last, token) ? ` ${token}` : token;
    last = token;
    afterPrefix = typeof next !== "string";
  }
  return text;
}

/**
 * Breaks a term into tokens and the subterms that are still to be written.
 * @param {Term} term
 * @param {number} maxPriority The greatest priority that needs no parentheses.
 * @param {boolean} operand Whether the term is an operand of an operator.
 * @returns {Piece[]}
 */
function expand(term, maxPriority, operand = false) {
  if (typeof term === "string") {
    return operand && term !== "," && (prefix.has(term) || infix.has(term)) ? ["(", term, ")"] : [writeAtom(term)];
  }
  if (Array.isArray(term)) return term.length === 0 ? ["[]"] : ["[", ...commaSeparated(term), "]"];
  if ("number" in term) return [writeNumber(term.number)];
  if ("var" in term) return [term.var];
  const { functor, args } = term;
  const operator = operatorOf(term);
  if (!operator) {
    if (isListCell(term)) return partialList(term);
    if (functor === "{}" && args.length === 1) return ["{", { term: args[0], maxPriority: 1200 }, "}"];
    return [writeAtom(functor), "(", ...commaSeparated(args), ")"];
  }
  const right = { term: args[args.length - 1], maxPriority: operator.right, operand: true };
  // A left operand that could take this operator into its own right side needs parentheses.
  const leftMaxPriority = (operatorOf(args[0])?.right ?? 0) >= operator.priority ? operator.priority - 1 : operator.left;
  const pieces = args.length === 1
    ? [{ prefix: functor }, right]
    : [{ term: args[0], maxPriority: leftMaxPriority, operand: true }, /^[a-z]/.test(functor) ? ` ${functor} ` : functor, right];
  return operator.priority > maxPriority ? ["(", ...pieces, ")"] : pieces;
}

/**
 * @param {Term[]} terms
 * @returns {Piece[]}
 */
function commaSeparated(terms) {
  return terms.flatMap((term) => [",", { term, maxPriority: argumentPriority }]).slice(1);
}

/**
 * @param {Term} term
 * @returns {Piece[]}
 */
function partialList(term) {
  const items = [];
  for (; isCompound(term) && isListCell(term); term = term.args[1]) items.push(term.args[0]);
  return ["[", ...commaSeparated(items), "|", { term, maxPriority: argumentPriority }, "]"];
}

/**
 * Returns the operator with which a term is written, or undefined if the term is written in the
 * form f(A, B).
 * @param {Term} term
 */
function operatorOf(term) {
  if (!isCompound(term) || term.args.length > 2) return undefined;
  const { functor, args: [first] } = term;
  if (term.args.length === 2) return infix.get(functor);
  const operator = prefix.get(functor);
  // A named prefix operator, as in table(orders), is usually meant as data, and -(1) must not be
  // written as the number -1.
  const unsigned = typeof first === "object" && "number" in first && !first.number.startsWith("-");
  if (!operator || /^[a-z]/.test(functor) || (unsigned && (functor === "-" || functor === "+"))) return undefined;
  // If the operand needs parentheses anyway, write them as an argument list: -(a+b).
  const inner = (isCompound(first) && first.args.length === 2 && infix.get(first.functor)?.priority) || 0;
  return inner > operator.right && inner <= argumentPriority ? undefined : operator;
}

/**
 * Converts a JSON number to Prolog syntax. For example, 1e+21 becomes 1.0e21.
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
function isListCell({ functor, args }) {
  return functor === "[|]" && args.length === 2;
}
