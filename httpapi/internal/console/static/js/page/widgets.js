// Small widgets and text formatters that several views share.

import { byId, html, setChildren, svg } from "./dom.js";

/** @import { Child } from "./dom.js" */
/** @import { Column, Truth } from "../server/api.js" */
/** @import { Violation } from "../server/request.js" */

const truthShapes = {
  true: "M4.8 8.3l2.2 2.2 4.2-4.7",
  false: "M5.5 5.5l5 5m0-5l-5 5",
  undefined: "M6 6.4a2 2 0 1 1 3 1.7c-.7.4-1 .7-1 1.2M8 11.5v.1",
};

/**
 * Returns the icon of a truth value. Each value has its own shape, so that colour is never the only
 * cue.
 * @param {Truth} truth
 */
export function truthMark(truth) {
  return svg("svg", { class: `mark ${truth}`, viewBox: "0 0 16 16", "aria-hidden": "true" },
    svg("rect", { x: 0.75, y: 0.75, width: 14.5, height: 14.5, rx: truth === "false" ? 3 : 8 }),
    svg("path", { d: truthShapes[truth] }));
}

/** @param {Truth} truth */
export function truthBadge(truth) {
  return html("span", { class: `truth ${truth}` }, truthMark(truth), truth);
}

/**
 * @param {"error" | "warning" | "info"} kind
 * @param {string} title
 * @param {Child[]} content
 */
export function notice(kind, title, ...content) {
  return html("div", { class: `notice ${kind}`, role: kind === "error" && "alert" },
    html("strong", {}, title), " ", html("span", {}, content));
}

/**
 * @param {unknown} error
 * @param {Child[]} more
 */
export function errorNotice(error, ...more) {
  const code = error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : "error";
  const element = notice("error", code.replaceAll("_", " "), error instanceof Error ? error.message : String(error), ...more);
  return withViolations(element, error instanceof Error && "violations" in error && Array.isArray(error.violations) ? error.violations : []);
}

/**
 * Adds to a notice the list of what a refused write would have broken, and returns the notice.
 * @param {HTMLElement} element
 * @param {Violation[]} violations
 */
export function withViolations(element, violations = []) {
  if (violations.length > 0) {
    element.append(html("ul", { class: "violations", "aria-label": "Violations" }, violations.map(({ rule, truth }) =>
      html("li", {}, html("code", {}, rule), truth === "undefined" && truthBadge(truth)))));
  }
  return element;
}

/**
 * Shows the warnings of a write above the view, until the user goes to another.
 * @param {string[]} warnings
 */
export function showPageWarnings(warnings) {
  setChildren(byId("page-warnings"), warningNotices(warnings));
}

/** @param {string[]} warnings */
export function warningNotices(warnings = []) {
  return warnings.map((warning) => notice("warning", "warning", warning));
}

/**
 * Returns a spinner with a message and a Cancel button.
 * @param {string} text
 * @param {() => void} cancel
 */
export function waitingNotice(text, cancel) {
  return html("div", { class: "blank waiting" },
    html("span", { class: "spinner" }), text, html("button", { onclick: cancel }, "Cancel"));
}

/** @param {Column[]} columns */
export function columnChips(columns) {
  return html("ul", { class: "columns", "aria-label": "Columns" }, columns.map(({ name, type }, i) =>
    html("li", {}, html("span", { class: "code" }, name || `column ${i + 1}`), " ", html("span", { class: "hint" }, type))));
}

/**
 * Tells screen readers about a change that does not move the focus.
 * @param {string} text
 */
export function announce(text) {
  byId("announcer").textContent = text;
}

/** @param {number} n */
export function formatNumber(n) {
  return n.toLocaleString("en");
}

/**
 * Returns a number followed by a noun in the singular or plural, such as "1,200 facts".
 * @param {number} n
 * @param {string} noun
 */
export function formatCount(n, noun) {
  return `${formatNumber(n)} ${noun}${n === 1 ? "" : "s"}`;
}

/**
 * Shortens a text to at most the given length with an ellipsis, without splitting a surrogate pair.
 * @param {string} text
 * @param {number} length
 */
export function truncate(text, length) {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/\p{Surrogate}$/u, "")}…`;
}
