// A value that is kept in web storage, and so survives a reload. If the browser refuses storage,
// the value lasts only as long as the page.

/** @template T */
export class StoredValue {
  /**
   * @param {"localStorage" | "sessionStorage"} storage
   * @param {string} key
   * @param {T} initial
   */
  constructor(storage, key, initial) {
    this.storage = storage;
    this.key = `ddbd.${key}`;
    /** @type {T} */
    this.value = initial;
    try {
      this.value = JSON.parse(window[storage].getItem(this.key) ?? "null") ?? initial;
    } catch {
      // Storage is unavailable or holds invalid JSON, so keep the initial value.
    }
  }

  /** @param {T} value */
  set(value) {
    this.value = value;
    try {
      window[this.storage].setItem(this.key, JSON.stringify(value));
    } catch {
      // Storage is unavailable or full. The value stays in memory.
    }
  }
}
