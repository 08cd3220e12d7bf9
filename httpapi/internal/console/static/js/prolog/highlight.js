// Colours Prolog text.

import { html } from "../page/dom.js";
import { tokenize } from "./lexer.js";

/** @import { Token } from "./lexer.js" */

const coloured = new Set(["comment", "number", "quoted", "variable", "symbol"]);
const longestColoured = 2000; // characters; an element for each token of more would be slow

/** @param {Token} token */
function paint({ kind, text }) {
  return coloured.has(kind) ? html("span", { class: `t-${kind}` }, text) : text;
}

/** @param {string} text */
export function code(text) {
  if (text.length > longestColoured) return html("code", {}, text);
  return html("code", {}, tokenize(text).flatMap((token) => (token.text === "," ? [",", html("wbr")] : paint(token))));
}

/**
 * @param {string} text
 * @param {number} skipped How many lines at the start are only context.
 * @returns {(Node | string)[][]} The pieces of each other line.
 */
export function highlightLines(text, skipped) {
  /** @type {Token[][]} */
  const lines = [[]];
  for (const token of tokenize(text)) {
    for (const [i, piece] of token.text.split("\n").entries()) {
      if (i > 0) lines.push([]);
      lines[lines.length - 1].push({ kind: token.kind, text: piece });
    }
  }
  return lines.slice(skipped).map((tokens) => {
    const plain = tokens.map((token) => token.text).join("");
    return plain.length > longestColoured ? [plain] : tokens.map(paint);
  });
}
