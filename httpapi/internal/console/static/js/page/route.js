// The address names a view and a place in it, as in #programs?name=game&line=6.

/** @type {(view: string, place: URLSearchParams) => void} */
let listener = () => {};

function follow() {
  const [view, place] = location.hash.slice(1).split("?");
  listener(view, new URLSearchParams(place));
}

/** @param {typeof listener} show Called now, and whenever the address changes. */
export function onRoute(show) {
  listener = show;
  addEventListener("hashchange", follow);
  follow();
}

/**
 * Shows a view before it returns.
 * @param {string} address
 */
export function go(address) {
  if (location.hash !== address) history.pushState(null, "", address);
  follow();
}

/**
 * @param {string} name
 * @param {number} [line]
 */
export function programAddress(name, line) {
  return `#programs?${new URLSearchParams(line ? { name, line: String(line) } : { name })}`;
}
