// Syntax highlighting for Prolog text.

import { html } from "../page/dom.js";
import { tokenize } from "./lexer.js";
import { scanBrackets } from "./named-columns.js";

/** @import { Token } from "./lexer.js" */

const coloured = new Set(["comment", "number", "quoted", "variable", "symbol", "column"]);
const maxHighlightLength = 2000; // characters; longer text would need too many elements

/**
 * Splits text into tokens, and gives the names of columns a kind of their own.
 * @param {string} text
 */
function classify(text) {
  const tokens = tokenize(text);
  for (const column of scanBrackets(tokens).columns) column.kind = "column";
  return tokens;
}

/** @param {Token} token */
function highlightToken({ kind, text }) {
  return coloured.has(kind) ? html("span", { class: `t-${kind}` }, text) : text;
}

/**
 * Returns a code element with the text highlighted. It may wrap after each comma.
 * @param {string} text
 */
export function code(text) {
  if (text.length > maxHighlightLength) return html("code", {}, text);
  return html("code", {}, classify(text).flatMap((token) => (token.text === "," ? [",", html("wbr")] : highlightToken(token))));
}

/**
 * @param {string} text
 * @param {number} contextLines How many lines at the start are only context.
 * @returns {(Node | string)[][]} The highlighted pieces of each line after the context.
 */
export function highlightLines(text, contextLines) {
  /** @type {Token[][]} */
  const lines = [[]];
  for (const token of classify(text)) {
    for (const [i, piece] of token.text.split("\n").entries()) {
      if (i > 0) lines.push([]);
      lines[lines.length - 1].push({ kind: token.kind, text: piece });
    }
  }
  return lines.slice(contextLines).map((tokens) => {
    const lineText = tokens.map((token) => token.text).join("");
    return lineText.length > maxHighlightLength ? [lineText] : tokens.map(highlightToken);
  });
}
