// Splits Prolog text into tokens. It accepts any input, because half-typed text is highlighted too.

/** @typedef {{kind: string, text: string}} Token */

const nameTail = String.raw`[\p{L}\p{Nd}\p{M}_\u200c\u200d]*`;
const word = String.raw`[\p{Ll}\p{Lm}\p{Lo}]${nameTail}`;
const symbol = String.raw`(?:[-+*/\\^<>=~:.?@#&$]|(?![\0-\x7f´\ufffd])\p{S})`;
const quoted = (/** @type {string} */ q) => String.raw`${q}(?:[^${q}\\\n]+|\\(?:x[\da-fA-F]+\\|[0-7]+\\|[^])|${q}${q})*${q}?`;

const patterns = Object.entries({
  space: String.raw`\s+`,
  comment: String.raw`%[^\n]*|/\*[^]*?(?:\*/|$)`,
  number: String.raw`0'(?:\\.|''|.)|0[xob][\da-fA-F]+|\d[\d_]*(?:\.\d+)?(?:[eE][-+]?\d+)?`,
  quoted: `${quoted("'")}|${quoted('"')}`,
  variable: String.raw`[\p{Lu}\p{Lt}_]${nameTail}`,
  word,
  symbol: `${symbol}+`,
  punctuation: "[^]",
});
const anyToken = new RegExp(patterns.map(([, pattern]) => `(${pattern})`).join("|"), "gu");
const bareAtom = new RegExp(String.raw`^(?:${word}|(?!/\*|\.$)${symbol}+|\[\]|\{\}|!|;)$`, "u");
const twoSymbols = new RegExp(`${symbol}\n${symbol}`, "u");

/**
 * @param {string} text
 * @returns {Token[]}
 */
export function tokenize(text) {
  return Array.from(text.matchAll(anyToken), (match) => {
    // Each pattern is one capture group, so the group that matched gives the token's kind.
    const group = match.indexOf(match[0], 1);
    return { kind: patterns[group - 1][0], text: match[0] };
  });
}

/** @param {string} name */
export function needsQuotes(name) {
  return !bareAtom.test(name);
}

/**
 * Reports whether two symbolic tokens would be read as one if no space separated them.
 * @param {string} left
 * @param {string} right
 */
export function wouldJoin(left, right) {
  return twoSymbols.test(`${left.slice(-2)}\n${right.slice(0, 2)}`);
}
