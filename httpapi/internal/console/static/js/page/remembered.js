// Values that outlast a reload. Where the browser refuses storage, they last as long as the page.

/** @template T */
export class Remembered {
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
      // The initial value stands.
    }
  }

  /** @param {T} value */
  set(value) {
    this.value = value;
    try {
      window[this.storage].setItem(this.key, JSON.stringify(value));
    } catch {
      // The page still has it.
    }
  }
}
