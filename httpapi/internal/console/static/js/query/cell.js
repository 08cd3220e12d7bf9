// Shows one value in the table of answers.

import { html } from "../page/dom.js";
import { truncate } from "../page/widgets.js";
import { code } from "../prolog/highlight.js";
import { quote, writeTerm } from "../prolog/write.js";

/** @import { Term } from "../prolog/term.js" */

/** Text that is empty, has spaces at an end or a character that cannot be seen, or is in quotes itself. */
const unclearText = /^$|^\s|\s$|(?![ \n\u200c\u200d])[\p{C}\p{Z}]|^'[^]*'$/u;
const numberLikeText = /^[-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;

/**
 * Shows text as it is, unless it could be taken for another value. Such text, and every other term,
 * is shown as Prolog.
 * @param {Term} term
 * @param {number} maxLength
 */
export function cellContent(term, maxLength) {
  if (typeof term !== "string") return code(truncate(writeTerm(term, maxLength), maxLength));
  if (term === "null") return html("span", { class: "null", title: "A missing value" }, term);
  if (unclearText.test(term) || numberLikeText.test(term)) return code(truncate(quote(term), maxLength));
  return html("span", { class: "text", dir: "auto" }, truncate(term, maxLength));
}

/**
 * Reports whether a column has a number, and nothing but numbers and nulls.
 * @param {Term[]} values
 */
export function isNumeric(values) {
  const present = values.filter((term) => term !== "null");
  return present.length > 0 && present.every((term) => typeof term === "object" && "number" in term);
}
