// Builds the contents of one row of an explanation tree.

import { html } from "../page/dom.js";
import { truthMark } from "../page/widgets.js";
import { code } from "../prolog/highlight.js";
import { sourceLink } from "./source-link.js";

/** @import { Step } from "../server/api.js" */

/**
 * @param {Step} step
 * @param {(() => void) | undefined} more Requests a larger tree. It is undefined if the bounds are at their maximum.
 */
export function stepParts(step, more) {
  const { truth, kind, source } = step;
  const goal = step.named ?? step.goal;
  const { tag, note } = labels(step);
  return [
    html("div", { class: "line" },
      truthMark(truth),
      html("span", { class: "what" },
        code(goal), html("span", { class: "visually-hidden" }, ` is ${truth}`), " ",
        tag && html("span", { class: "tag" }, tag), " ",
        note && html("span", { class: "hint" }, note), " ",
        kind === "elided" && more && html("button", { class: "link more", tabindex: -1, onclick: more }, "Show more")),
      source && sourceLink(source, { tabindex: -1 })),
    kind !== "fact" && clause(step),
  ];
}

/** @param {Step} step */
function labels({ kind, branch, note }) {
  if (kind === "fact") return { tag: note ? `${note} fact` : "fact" };
  if (kind === "cycle") return { tag: `↺ ${note ?? "a loop"}` };
  return { tag: kind === "elided" ? "cut short" : branch && `${branch} branch`, note };
}

/** @param {Step} step */
function clause({ rule, bindings = {} }) {
  const values = Object.entries(bindings).map(([name, value]) => `${name} = ${value}`);
  return rule && html("div", { class: "clause" },
    code(rule), values.length > 0 && html("div", {}, html("span", { class: "hint" }, "with "), code(values.join(", "))));
}
