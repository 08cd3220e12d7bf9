// Routing by URL fragment. The fragment names a view and its parameters, as in
// #programs?name=game&line=6.

/** @type {(view: string, params: URLSearchParams) => void} */
let listener = () => {};

function notifyListener() {
  const [view, ...params] = location.hash.slice(1).split("?");
  listener(view, new URLSearchParams(params.join("?")));
}

/** @param {typeof listener} show Called now, and whenever the address changes. */
export function onRoute(show) {
  listener = show;
  addEventListener("hashchange", notifyListener);
  notifyListener();
}

/**
 * Changes the URL's fragment and shows its view synchronously.
 * @param {string} address
 */
export function navigate(address) {
  pushAddress(address);
  notifyListener();
}

/**
 * Changes the URL's fragment to describe what the page already shows.
 * @param {string} address
 */
export function pushAddress(address) {
  if (location.hash !== address) history.pushState(null, "", address);
}

/**
 * @param {string} name
 * @param {number} [line]
 */
export function programAddress(name, line) {
  return `#programs?${new URLSearchParams(line ? { name, line: String(line) } : { name })}`;
}
