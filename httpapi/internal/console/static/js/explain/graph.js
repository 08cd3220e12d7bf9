// Draws a loop as a ring in two columns: down the right one and up the left.

import { svg } from "../page/dom.js";
import { grouped, shortened } from "../page/parts.js";

/** @import { Loop } from "./loops.js" */
/** @typedef {{x: number, y: number}} Point */
/** @typedef {Point & {width: number}} Box Its point is its centre. */

const mostGoals = 8;
const longestLabel = 30;
const characterWidth = 7.9;
const boxHeight = 30;
const columnGap = 76;
const rowPitch = 86;
const margin = { x: 6, y: 32 };

/** @param {Loop} whole */
export function drawLoop(whole) {
  const loop = abridged(whole);
  const labels = loop.map(({ goal }) => shortened(goal, longestLabel));
  const widths = labels.map((label) => Math.max(84, label.length * characterWidth + 26));
  const column = Math.max(...widths);
  const rows = Math.ceil(loop.length / 2);
  const boxes = widths.map((width, i) => {
    const right = i >= 1 && i <= rows;
    const row = i === 0 ? 0 : right ? i - 1 : loop.length - i;
    return { width, x: margin.x + column / 2 + (right ? column + columnGap : 0), y: margin.y + boxHeight / 2 + row * rowPitch };
  });
  const width = 2 * margin.x + column + columnGap + (loop.length > 1 ? column : 0);
  const height = 2 * margin.y + boxHeight + (rows - 1) * rowPitch;
  const description = loop.map(({ goal, negative }, i) =>
    `${goal} depends on ${negative ? "the negation of " : ""}${loop[(i + 1) % loop.length].goal}`).join("; ");
  return svg("svg", { class: "loop", role: "img", "aria-label": description, width, height, viewBox: `0 0 ${width} ${height}` },
    boxes.map((box, i) => edge(box, boxes[(i + 1) % boxes.length], loop[i].negative, loop.length === 2 ? 52 : 22)),
    boxes.map(({ x, y, width }, i) => svg("g", { class: "goal" },
      svg("title", {}, loop[i].goal),
      svg("rect", { x: x - width / 2, y: y - boxHeight / 2, width, height: boxHeight, rx: 8 }),
      svg("text", { x, y }, labels[i]))));
}

/**
 * Puts one box in place of the middle of a long loop.
 * @param {Loop} loop
 * @returns {Loop}
 */
function abridged(loop) {
  if (loop.length <= mostGoals) return loop;
  const middle = loop.slice(mostGoals / 2, 1 - mostGoals / 2);
  const gap = { goal: `… ${grouped(middle.length)} more`, negative: middle[middle.length - 1].negative };
  return [...loop.slice(0, mostGoals / 2), gap, ...loop.slice(1 - mostGoals / 2)];
}

/**
 * A negative edge is dashed and says "not".
 * @param {Box} from
 * @param {Box} to
 * @param {boolean} negative
 * @param {number} bend
 */
function edge(from, to, negative, bend) {
  const [start, early, late, end] = from === to ? curveBack(from) : curveBetween(from, to, bend);
  const middle = { x: (start.x + 3 * (early.x + late.x) + end.x) / 8, y: (start.y + 3 * (early.y + late.y) + end.y) / 8 };
  const angle = (Math.atan2(end.y - late.y, end.x - late.x) * 180) / Math.PI;
  const at = (/** @type {Point} */ { x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  return svg("g", { class: negative ? "edge negative" : "edge" },
    svg("path", { class: "line", d: `M${at(start)}C${at(early)} ${at(late)} ${at(end)}` }),
    svg("path", { class: "arrow", d: "M1 0l-8 -4v8z", transform: `translate(${at(end)}) rotate(${angle})` }),
    negative && svg("rect", { x: middle.x - 15, y: middle.y - 8, width: 30, height: 16, rx: 8 }),
    negative && svg("text", middle, "not"));
}

/** @param {Box} box */
function curveBack({ x, y, width }) {
  const side = x + width / 2 + 3;
  return [{ x: side, y: y - 8 }, { x: side + 66, y: y - 50 }, { x: side + 66, y: y + 50 }, { x: side, y: y + 8 }];
}

/**
 * The curve bulges to its left, which is the outside of a clockwise ring.
 * @param {Box} from
 * @param {Box} to
 * @param {number} bend
 */
function curveBetween(from, to, bend) {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const peak = { x: (from.x + to.x) / 2 + ((to.y - from.y) * bend) / length, y: (from.y + to.y) / 2 - ((to.x - from.x) * bend) / length };
  const [start, end] = [border(from, peak), border(to, peak)];
  return [start, toward(start, peak, 0.5), toward(end, peak, 0.5), end];
}

/**
 * Where a line from a box's centre to a point leaves the box, with a little air.
 * @param {Box} box
 * @param {Point} point
 */
function border(box, point) {
  return toward(box, point, Math.min((box.width / 2 + 3) / Math.abs(point.x - box.x), (boxHeight / 2 + 3) / Math.abs(point.y - box.y)));
}

/**
 * @param {Point} from
 * @param {Point} to
 * @param {number} part
 */
function toward(from, to, part) {
  return { x: from.x + (to.x - from.x) * part, y: from.y + (to.y - from.y) * part };
}
