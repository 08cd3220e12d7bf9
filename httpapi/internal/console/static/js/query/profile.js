// The profile, which shows the cost and the plan of each predicate in a query.

import { html } from "../page/dom.js";
import { formatNumber } from "../page/widgets.js";

/** @import { PredicateProfile } from "../server/api.js" */

/** @param {PredicateProfile[]} profile */
export function profileTable(profile) {
  const number = { class: "number" };
  return html("div", { class: "profile scroll", tabindex: 0 }, html("table", { "aria-label": "Profile" },
    html("thead", {}, html("tr", {},
      html("th", {}, "Predicate"),
      ["Calls", "Tables", "Answers", "ms"].map((title) => html("th", number, title)),
      html("th", {}, "Indexes"), html("th", {}, "Join kernel"))),
    html("tbody", {}, profile.map(({ predicate, calls, tables, answers, time_ms: time, indexes, kernel, why }) => html("tr", {},
      html("th", { scope: "row", class: "code" }, predicate),
      [formatNumber(calls), formatNumber(tables), formatNumber(answers), time.toFixed(3)].map((figure) => html("td", number, figure)),
      html("td", { class: "code" }, indexes.join(" ")),
      html("td", {}, kernel ? "yes" : why && `no: ${why}`))))));
}

/**
 * Returns the plans in the order of the profile, or null if no predicate has one.
 * @param {PredicateProfile[]} profile
 */
export function planList(profile) {
  const plans = profile.flatMap(({ plan }) => (plan ? [html("pre", { tabindex: 0 }, plan)] : []));
  return plans.length > 0 ? html("div", { class: "plans" }, html("h3", {}, "Plans"), plans) : null;
}
