// Finds the loops through negation in an explanation.

/** @import { Step } from "../server/api.js" */
/** @typedef {{goal: string, negative: boolean}[]} Loop Each goal depends on the next, and the last on the first. */

const maxLoops = 3;

/**
 * Returns up to maxLoops distinct loops that contain a negation. A loop is the path from a step
 * down to an undefined leaf of kind "cycle" that has the same goal.
 * @param {Step} root
 * @returns {{loops: Loop[], cutShort: boolean}} cutShort is true if an undefined step was elided, so a larger tree may have more loops.
 */
export function findLoops(root) {
  /** @type {Map<string, Loop>} */
  const loops = new Map();
  /** @type {Step[]} */
  const path = [];
  let cutShort = false;
  const pending = [{ step: root, depth: 0 }];
  for (let next = pending.pop(); next && loops.size < maxLoops; next = pending.pop()) {
    const { step, depth } = next;
    path.length = depth;
    cutShort ||= step.kind === "elided" && step.truth === "undefined";
    if (step.kind === "cycle" && step.truth === "undefined") {
      const start = path.findLastIndex(({ goal }) => goal === step.goal);
      const loop = start < 0 ? [] : loopAlong(path.slice(start));
      const key = JSON.stringify(loop.map(({ goal }) => goal).sort());
      if (loop.some(({ negative }) => negative) && !loops.has(key)) loops.set(key, loop);
    }
    path.push(step);
    for (const child of step.children.toReversed()) pending.push({ step: child, depth: depth + 1 });
  }
  return { loops: [...loops.values()], cutShort };
}

/**
 * Converts a path of steps into the goals along it, marking each goal that depends on the next
 * through a negation.
 * @param {Step[]} steps
 */
function loopAlong([first, ...rest]) {
  const loop = [{ goal: first.goal, negative: first.kind === "negation" }];
  for (const { kind, goal } of rest) {
    if (kind === "negation") loop[loop.length - 1].negative = true;
    else if (kind === "rule") loop.push({ goal, negative: false });
  }
  return loop;
}
