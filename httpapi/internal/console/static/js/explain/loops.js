// Finds the loops through negation in an explanation.

/** @import { Step } from "../server/api.js" */
/** @typedef {{goal: string, negative: boolean}[]} Loop Each goal depends on the next, and the last on the first. */

const mostLoops = 3;

/**
 * A loop runs from a step down to an undefined cycle leaf with the same goal.
 * @param {Step} root
 * @returns {{loops: Loop[], cutShort: boolean}} With cutShort, a larger tree may have other loops.
 */
export function findLoops(root) {
  /** @type {Map<string, Loop>} */
  const loops = new Map();
  /** @type {Step[]} */
  const path = [];
  let cutShort = false;
  const todo = [{ step: root, depth: 0 }];
  for (let next = todo.pop(); next && loops.size < mostLoops; next = todo.pop()) {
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
    for (const child of step.children.toReversed()) todo.push({ step: child, depth: depth + 1 });
  }
  return { loops: [...loops.values()], cutShort };
}

/** @param {Step[]} steps */
function loopAlong([first, ...rest]) {
  const loop = [{ goal: first.goal, negative: first.kind === "negation" }];
  for (const { kind, goal } of rest) {
    if (kind === "negation") loop[loop.length - 1].negative = true;
    else if (kind === "rule") loop.push({ goal, negative: false });
  }
  return loop;
}
