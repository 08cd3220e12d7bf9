// Draws a loop through negation as an SVG ring of goals in two columns. The ring runs down the
// right column and up the left column.

import { svg } from "../page/dom.js";
import { formatNumber, truncate } from "../page/widgets.js";

/** @import { Loop } from "./find-loops.js" */
/** @typedef {{x: number, y: number}} Point */
/** @typedef {Point & {width: number}} Box x and y give the centre of the box. */

const maxGoals = 8;
const maxLabelLength = 30;
const characterWidth = 7.9;
const boxHeight = 30;
const columnGap = 76;
const rowPitch = 86;
const margin = { x: 6, y: 32 };

/** @param {Loop} fullLoop */
export function drawLoop(fullLoop) {
  const loop = abridge(fullLoop);
  const labels = loop.map(({ goal }) => truncate(goal, maxLabelLength));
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
 * Replaces the middle of a long loop with a single box that counts the omitted goals.
 * @param {Loop} loop
 * @returns {Loop}
 */
function abridge(loop) {
  if (loop.length <= maxGoals) return loop;
  const middle = loop.slice(maxGoals / 2, 1 - maxGoals / 2);
  const gap = { goal: `… ${formatNumber(middle.length)} more`, negative: middle[middle.length - 1].negative };
  return [...loop.slice(0, maxGoals / 2), gap, ...loop.slice(1 - maxGoals / 2)];
}

/**
 * Draws an arrow between two boxes as a cubic Bézier curve. A negative edge is dashed and labelled
 * "not".
 * @param {Box} from
 * @param {Box} to
 * @param {boolean} negative
 * @param {number} bend
 */
function edge(from, to, negative, bend) {
  const [start, control1, control2, end] = from === to ? selfLoopCurve(from) : curveBetween(from, to, bend);
  const middle = { x: (start.x + 3 * (control1.x + control2.x) + end.x) / 8, y: (start.y + 3 * (control1.y + control2.y) + end.y) / 8 };
  const angle = (Math.atan2(end.y - control2.y, end.x - control2.x) * 180) / Math.PI;
  const at = (/** @type {Point} */ { x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  return svg("g", { class: negative ? "edge negative" : "edge" },
    svg("path", { class: "line", d: `M${at(start)}C${at(control1)} ${at(control2)} ${at(end)}` }),
    svg("path", { class: "arrow", d: "M1 0l-8 -4v8z", transform: `translate(${at(end)}) rotate(${angle})` }),
    negative && svg("rect", { x: middle.x - 15, y: middle.y - 8, width: 30, height: 16, rx: 8 }),
    negative && svg("text", middle, "not"));
}

/**
 * Returns the four Bézier points of an edge from a box to itself.
 * @param {Box} box
 */
function selfLoopCurve({ x, y, width }) {
  const side = x + width / 2 + 3;
  return [{ x: side, y: y - 8 }, { x: side + 66, y: y - 50 }, { x: side + 66, y: y + 50 }, { x: side, y: y + 8 }];
}

/**
 * Returns the four Bézier points of an edge between two boxes. The curve bulges to its left, which
 * is the outside of a clockwise ring.
 * @param {Box} from
 * @param {Box} to
 * @param {number} bend
 */
function curveBetween(from, to, bend) {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const peak = { x: (from.x + to.x) / 2 + ((to.y - from.y) * bend) / length, y: (from.y + to.y) / 2 - ((to.x - from.x) * bend) / length };
  const [start, end] = [borderPoint(from, peak), borderPoint(to, peak)];
  return [start, interpolate(start, peak, 0.5), interpolate(end, peak, 0.5), end];
}

/**
 * Returns where the line from a box's centre to a point leaves the box, plus a small gap.
 * @param {Box} box
 * @param {Point} point
 */
function borderPoint(box, point) {
  return interpolate(box, point, Math.min((box.width / 2 + 3) / Math.abs(point.x - box.x), (boxHeight / 2 + 3) / Math.abs(point.y - box.y)));
}

/**
 * @param {Point} from
 * @param {Point} to
 * @param {number} fraction
 */
function interpolate(from, to, fraction) {
  return { x: from.x + (to.x - from.x) * fraction, y: from.y + (to.y - from.y) * fraction };
}
