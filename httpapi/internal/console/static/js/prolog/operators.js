// The operators that the server's Prolog reader knows. A test checks that the console writes terms
// with them exactly as the server does.

/** @typedef {{priority: number, left: number, right: number}} Operator left and right are the highest priorities that the operands may have. */

/** @type {Map<string, Operator>} */
export const prefix = new Map();
/** @type {Map<string, Operator>} */
export const infix = new Map();

/** @type {[number, string, string][]} */
const table = [
  [1200, "xfx", ":- -->"],
  [1200, "fx", ":- ?-"],
  [1150, "fx", "table untabled dynamic discontiguous"],
  [1100, "xfy", ";"],
  [1050, "xfy", "-> *->"],
  [1000, "xfy", ","],
  [900, "fy", "\\+ tnot"],
  [760, "yfx", "#<==>"],
  [750, "xfy", "#==>"],
  [750, "yfx", "#<=="],
  [740, "yfx", "#\\/"],
  [730, "yfx", "#\\"],
  [720, "yfx", "#/\\"],
  [710, "fy", "#\\"],
  [700, "xfx", "= \\= == \\== @< @> @=< @>= =.. =@= \\=@= is =:= =\\= < > =< >= as #= #\\= #< #=< #> #>= in ins"],
  [600, "xfy", ":"],
  [500, "yfx", "+ - /\\ \\/"],
  [450, "xfx", ".."],
  [400, "yfx", "* / // rem mod div xor << >>"],
  [200, "xfx", "**"],
  [200, "xfy", "^"],
  [200, "fy", "- + \\"],
];

for (const [priority, type, names] of table) {
  const left = type.startsWith("y") ? priority : priority - 1;
  const right = type.endsWith("y") ? priority : priority - 1;
  for (const name of names.split(" ")) (type.length === 2 ? prefix : infix).set(name, { priority, left, right });
}
