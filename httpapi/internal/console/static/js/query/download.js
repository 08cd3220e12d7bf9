// The button that saves all the answers of a query as a CSV file.

import { html, setChildren } from "../page/dom.js";
import { announce, errorNotice } from "../page/widgets.js";
import { queryAsCSV } from "../server/api.js";
import { RequestError } from "../server/request.js";

/** @import { QueryRequest } from "../server/api.js" */

const idleLabel = "Save CSV";
const blobLifetime = 60_000; // milliseconds in which the browser may start to read the file

/** @type {AbortController | undefined} */
let running;

export function cancelDownload() {
  running?.abort();
}

/**
 * Returns the button, and the element in which a failure appears. The query runs again without its
 * limit, because the table may hold only the first answers.
 * @param {QueryRequest} question
 * @param {string} fileName
 */
export function downloadControls(question, fileName) {
  const failure = html("div", { class: "download-failure" });
  const button = html("button", {
    id: "download", title: "Run the query without a limit, and save all its answers",
    onclick: () => (running ? cancelDownload() : download()),
  }, idleLabel);

  async function download() {
    const controller = new AbortController();
    running = controller;
    setChildren(failure);
    button.textContent = "Cancel";
    try {
      save(await queryAsCSV({ ...question, limit: 0 }, controller.signal), fileName);
      announce("The answers were downloaded.");
    } catch (error) {
      const cutShort = error instanceof RequestError && error.code === "unavailable";
      if (!controller.signal.aborted) {
        setChildren(failure, errorNotice(error, cutShort && ". The query may also have met an error, or its time or memory limit", ". No file was saved."));
      }
    }
    running = undefined;
    button.textContent = idleLabel;
  }

  return { button, failure };
}

/**
 * @param {Blob} content
 * @param {string} name
 */
function save(content, name) {
  const href = URL.createObjectURL(content);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), blobLifetime);
}
