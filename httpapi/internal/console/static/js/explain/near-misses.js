// Lists the attempts that came closest to proving a false goal.

import { html } from "../page/dom.js";
import { programAddress } from "../page/route.js";
import { code } from "../prolog/highlight.js";

/** @import { NearMiss, Obstacle } from "../server/api.js" */

/** @param {NearMiss[]} misses */
export function nearMissList(misses) {
  return html("div", { class: "near-misses" },
    html("h3", {}, "Nearest misses"),
    html("ol", {}, misses.map(({ missing, held }) => html("li", {}, html("dl", {}, missing.flatMap(obstacleRows), goalRows("held", held))))));
}

/** @param {Obstacle} obstacle */
function obstacleRows({ goal, kind, source, rule, because = [] }) {
  return [
    html("dt", { class: "obstacle" }, kind === "fact" ? "missing" : "fails"),
    html("dd", {}, code(goal), " ",
      source && html("a", { class: "source", title: rule, href: programAddress(source.program, source.line) }, `${source.program}:${source.line}`)),
    ...goalRows("because", because),
  ];
}

/**
 * @param {string} label
 * @param {string[]} goals
 */
function goalRows(label, goals) {
  return goals.length > 0 ? [html("dt", {}, label), html("dd", {}, code(goals.join(", ")))] : [];
}
