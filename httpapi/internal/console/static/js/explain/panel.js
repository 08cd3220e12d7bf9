// The panel beside the answers, which says why the chosen one holds, or why there is none.

import { byId, fill, html } from "../page/dom.js";
import { announce, errorNotice, notice, waiting, warningNotices } from "../page/parts.js";
import { code } from "../prolog/highlight.js";
import { findTree } from "./find.js";
import { drawLoop } from "./graph.js";
import { findLoops } from "./loops.js";
import { Tree } from "./tree.js";

/** @import { Bounds, Step } from "../server/api.js" */
/** @import { Subject } from "./find.js" */

const firstBounds = { max_depth: 100, max_nodes: 1000 };
const greatestBounds = { max_depth: 4000, max_nodes: 100_000 };
const titles = { true: "Why this is true", undefined: "Why this is undefined", false: "Why this is false" };
const panel = byId("explanation");

/** @type {AbortController | undefined} */
let asking;

/** @param {boolean} invite There are answers to choose from. */
export function clearExplanation(invite) {
  asking?.abort();
  asking = undefined;
  panel.hidden = !invite;
  panel.classList.add("vacant");
  fill(panel, html("p", { class: "blank" }, "Choose an answer to see the reasons for it."));
}

/**
 * @param {Subject} subject
 * @param {Bounds} bounds
 * @param {Tree} [before] The same tree within smaller bounds. It stays until the larger one has come.
 */
export async function showExplanation(subject, bounds = firstBounds, before) {
  asking?.abort();
  const mine = (asking = new AbortController());
  const wait = waiting("Explaining…", () => mine.abort());
  panel.hidden = false;
  panel.classList.remove("vacant");
  panel.querySelector(".waiting")?.remove();
  if (before) panel.append(wait);
  else fill(panel, wait);
  try {
    const { root, reply: { revision, warnings } } = await findTree(subject, bounds, mine.signal);
    const larger = {
      max_depth: Math.min(4 * bounds.max_depth, greatestBounds.max_depth),
      max_nodes: Math.min(4 * bounds.max_nodes, greatestBounds.max_nodes),
    };
    /** @type {(() => void) | undefined} */
    const more = larger.max_nodes > bounds.max_nodes ? () => showExplanation(subject, larger, tree) : undefined;
    const tree = new Tree(root, more, before);
    const hadFocus = panel.contains(document.activeElement);
    fill(panel,
      html("div", { class: "bar head" },
        html("h2", {}, titles[root.truth]),
        html("span", { class: "hint keys push" }, html("kbd", {}, "← →"), " fold ", html("kbd", {}, "Enter"), " opens the source")),
      revision !== subject.result.revision &&
        notice("info", "changed", `The query ran on revision ${subject.result.revision}, and this explains revision ${revision}.`),
      warningNotices(warnings?.filter((warning) => !subject.result.warnings?.includes(warning))),
      root.truth === "undefined" && whyUndefined(root, more),
      tree.element);
    if (hadFocus) tree.focus();
    else panel.firstElementChild?.scrollIntoView({ block: "nearest" });
    announce(`${titles[root.truth]}: the explanation follows the answers.`);
  } catch (error) {
    if (asking !== mine) return;
    wait.replaceWith(mine.signal.aborted ? html("p", { class: "blank" }, "The explanation was cancelled.") : errorNotice(error));
  }
}

/**
 * @param {Step} root
 * @param {(() => void) | undefined} more
 */
function whyUndefined(root, more) {
  const { loops, cutShort } = findLoops(root);
  return html("div", { class: "undefined-because" },
    loops.length > 0 && html("div", { class: "loops" },
      html("h3", {}, loops.length === 1 ? "Loop through negation" : "Loops through negation"), loops.map(drawLoop)),
    loops.length === 0 && cutShort && html("div", { class: "loops" },
      html("h3", {}, "Loop through negation"),
      html("p", {}, "The tree was cut before it closed. ", more && html("button", { class: "link", onclick: more }, "Look further"))),
    root.residual?.length ? html("div", { class: "residual" },
      html("h3", {}, "Residual rules"),
      html("ul", { tabindex: 0, "aria-label": "Residual rules" }, root.residual.map((rule) => html("li", {}, code(rule))))) : null);
}
