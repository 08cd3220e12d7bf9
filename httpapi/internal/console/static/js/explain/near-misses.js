// Lists the attempts that came closest to proving a false goal.

import { html } from "../page/dom.js";
import { code } from "../prolog/highlight.js";
import { sourceLink } from "./source-link.js";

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
    html("dd", {}, code(goal), " ", source && sourceLink(source, { title: rule })),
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
