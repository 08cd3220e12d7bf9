// The panel beside the answers. It explains the chosen answer, or why the query has no answers.

import { byId, html, setChildren } from "../page/dom.js";
import { announce, errorNotice, notice, waitingNotice, warningNotices } from "../page/widgets.js";
import { code } from "../prolog/highlight.js";
import { findTree } from "./fetch-tree.js";
import { findLoops } from "./find-loops.js";
import { drawLoop } from "./loop-diagram.js";
import { nearMissList } from "./near-misses.js";
import { markOutdatedSources } from "./source-link.js";
import { Tree } from "./tree.js";

/** @import { Bounds, Step } from "../server/api.js" */
/** @import { ExplainTarget } from "./fetch-tree.js" */

const initialBounds = { max_depth: 100, max_nodes: 1000 };
const maxBounds = { max_depth: 4000, max_nodes: 100_000 };
const panel = byId("explanation");

/**
 * Aborts the latest request for an explanation.
 * @type {AbortController | undefined}
 */
let activeRequest;

/** @param {boolean} hasAnswers If true, the panel stays visible and prompts the user to choose an answer. */
export function clearExplanation(hasAnswers) {
  activeRequest?.abort();
  activeRequest = undefined;
  panel.hidden = !hasAnswers;
  panel.classList.add("no-selection");
  setChildren(panel, html("p", { class: "blank" }, "Choose an answer to see the reasons for it."));
}

/**
 * @param {ExplainTarget} target
 * @param {Bounds} bounds
 * @param {Tree} [previousTree] The same explanation with smaller bounds. It stays visible until the larger tree arrives.
 */
export async function showExplanation(target, bounds = initialBounds, previousTree) {
  activeRequest?.abort();
  const controller = new AbortController();
  activeRequest = controller;
  const wait = waitingNotice("Explaining…", () => controller.abort());
  panel.hidden = false;
  panel.classList.remove("no-selection");
  panel.querySelector(".waiting")?.remove();
  if (previousTree) panel.append(wait);
  else setChildren(panel, wait);
  try {
    const { root, reply } = await findTree(target, bounds, controller.signal);
    const { revision, warnings, near_misses: nearMisses } = reply;
    const isPast = target.question.as_of !== undefined;
    if (isPast) await markOutdatedSources(reply);
    controller.signal.throwIfAborted();
    const title = isPast ? `Why this was ${root.truth} at revision ${revision}` : `Why this is ${root.truth}`;
    const larger = {
      max_depth: Math.min(4 * bounds.max_depth, maxBounds.max_depth),
      max_nodes: Math.min(4 * bounds.max_nodes, maxBounds.max_nodes),
    };
    /** @type {(() => void) | undefined} */
    const showMore = larger.max_nodes > bounds.max_nodes ? () => showExplanation(target, larger, tree) : undefined;
    const tree = new Tree(root, showMore, previousTree);
    const hadFocus = panel.contains(document.activeElement);
    setChildren(panel,
      html("div", { class: "bar head" },
        html("h2", {}, title),
        html("span", { class: "hint keys push" }, html("kbd", {}, "← →"), " fold ", html("kbd", {}, "Enter"), " opens the source")),
      revision !== target.result.revision &&
        notice("info", "changed", `The query ran on revision ${target.result.revision}, and this explains revision ${revision}.`),
      warningNotices(warnings?.filter((warning) => !target.result.warnings?.includes(warning))),
      root.truth === "undefined" && whyUndefined(root, showMore),
      nearMisses && nearMissList(nearMisses),
      tree.element);
    if (hadFocus) tree.focus();
    else panel.firstElementChild?.scrollIntoView({ block: "nearest" });
    announce(`${title}: the explanation follows the answers.`);
  } catch (error) {
    if (activeRequest !== controller) return;
    wait.replaceWith(controller.signal.aborted ? html("p", { class: "blank" }, "The explanation was cancelled.") : errorNotice(error));
  }
}

/**
 * Builds the section that shows an undefined answer's loops and residual rules.
 * @param {Step} root
 * @param {(() => void) | undefined} showMore
 */
function whyUndefined(root, showMore) {
  const { loops, cutShort } = findLoops(root);
  return html("div", { class: "undefined-because" },
    loops.length > 0 && html("div", { class: "loops" },
      html("h3", {}, loops.length === 1 ? "Loop through negation" : "Loops through negation"), loops.map(drawLoop)),
    loops.length === 0 && cutShort && html("div", { class: "loops" },
      html("h3", {}, "Loop through negation"),
      html("p", {}, "The tree was cut short before the loop closed. ", showMore && html("button", { class: "link", onclick: showMore }, "Look further"))),
    root.residual?.length ? html("div", { class: "residual" },
      html("h3", {}, "Residual rules"),
      html("ul", { tabindex: 0, "aria-label": "Residual rules" }, root.residual.map((rule) => html("li", {}, code(rule))))) : null);
}
