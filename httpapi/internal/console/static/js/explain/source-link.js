// Links from an explanation to the lines of programs. The editor shows only the present text of a
// program, so an explanation of the past links only to programs that have not changed since.

import { html } from "../page/dom.js";
import { programAddress } from "../page/route.js";
import { listPrograms } from "../server/api.js";

/** @import { Explanation, Source } from "../server/api.js" */

/**
 * Sets outdated in each source of an explanation whose program has been changed or deleted since.
 * @param {Explanation} explanation
 */
export async function markOutdatedSources({ revision, explanations, near_misses: nearMisses = [] }) {
  const unchanged = new Set((await listPrograms()).filter((program) => program.revision <= revision).map(({ name }) => name));
  const steps = [...explanations];
  for (const { children } of steps) {
    for (const child of children) steps.push(child);
  }
  for (const { source } of [...steps, ...nearMisses.flatMap(({ missing }) => missing)]) {
    if (source) source.outdated = !unchanged.has(source.program);
  }
}

/**
 * @param {Source} source
 * @param {{tabindex?: number, title?: string}} attributes
 */
export function sourceLink({ program, line, outdated }, attributes) {
  if (!outdated) return html("a", { class: "source", href: programAddress(program, line), ...attributes }, `${program}:${line}`);
  const title = [attributes.title, "This is the line as it was then. The program has changed since."].filter(Boolean).join("\n");
  return html("span", { class: "source outdated", title }, `${program}:${line} (then)`);
}
