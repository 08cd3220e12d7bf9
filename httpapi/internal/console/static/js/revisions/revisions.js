// The revisions view: what each revision changed, newest first, and a way to ask as of any of them.

import { byId, find, html, setChildren } from "../page/dom.js";
import { errorNotice, formatCount, formatNumber, notice, truncate } from "../page/widgets.js";
import { writeAtom } from "../prolog/write.js";
import { askAsOf } from "../query/query.js";
import { getHistory, listChanges } from "../server/api.js";
import { RequestError } from "../server/request.js";
import { formatTime } from "./moment.js";

/** @import { Child } from "../page/dom.js" */
/** @import { Change, Moment } from "../server/api.js" */

const pageSize = 50;
const maxChangesInRow = 12;
const table = find(document, "#revisions-list table", HTMLTableElement);
const rows = table.tBodies[0];
const end = byId("revisions-end");

/** Numbers the requests for a page, so that the reply to an outdated one is ignored. */
let latestRequest = 0;

export function showRevisions() {
  showPage();
}

/** @param {number} [newest] The revision to continue the list with. Without it, the list starts afresh. */
async function showPage(newest) {
  const requestNumber = ++latestRequest;
  try {
    const { oldest, latest } = await getHistory();
    const last = newest ?? latest.revision;
    const since = Math.max(oldest.revision, last - pageSize);
    const changes = await changesBetween(since, last);
    const ending = since > oldest.revision
      ? html("div", { class: "bar" }, html("button", { id: "revisions-older", onclick: () => showPage(since) }, "Show older"))
      : await endOfHistory(oldest, latest);
    if (requestNumber !== latestRequest) return;
    const added = changes.toReversed().map((change) => row(change, latest, change.note, describe(change)));
    if (since === oldest.revision && since > 0 && since <= last) {
      added.push(row(oldest, latest, "", html("span", { class: "hint" }, "no longer known")));
    }
    const hadFocus = end.contains(document.activeElement);
    if (newest === undefined) setChildren(rows);
    rows.append(...added);
    table.hidden = rows.childElementCount === 0;
    setChildren(end, ending);
    if (hadFocus) added[0]?.querySelector("button")?.focus();
  } catch (error) {
    if (requestNumber !== latestRequest) return;
    setChildren(end, errorNotice(error, " ", html("button", { class: "link", onclick: () => showPage(newest) }, "Try again")));
  }
}

/**
 * Returns the changes after one revision, up to and including another. The server may send fewer
 * than were asked for.
 * @param {number} since
 * @param {number} last
 */
async function changesBetween(since, last) {
  /** @type {Change[]} */
  const changes = [];
  for (let after = since; after < last;) {
    const some = await listChanges(after, last - after);
    changes.push(...some);
    after = some.at(-1)?.revision ?? last;
  }
  return changes;
}

/**
 * Says why the list goes back no further.
 * @param {Moment} oldest
 * @param {Moment} latest
 */
async function endOfHistory(oldest, latest) {
  if (latest.revision === 0) return html("p", { class: "blank" }, "There are none yet. Each change to the facts or programs makes one.");
  if (oldest.revision === 0) return null;
  if (oldest.revision < latest.revision) {
    return notice("info", "gone", `The revisions before ${oldest.revision} are no longer kept. The settings history.age and history.size decide how many are.`);
  }
  // Only the refusal of an earlier revision tells whether the history is turned off or has expired.
  try {
    await listChanges(oldest.revision - 1, 1);
    return null;
  } catch (error) {
    if (!(error instanceof RequestError) || error.code !== "gone") throw error;
    return notice("warning", "no history", `Only the present can be read: ${error.message}.`);
  }
}

/**
 * @param {Moment} moment
 * @param {Moment} latest
 * @param {string} note
 * @param {Child} changed
 */
function row({ revision, time }, latest, note, changed) {
  return html("tr", {},
    html("th", { scope: "row", class: "fit" }, String(revision), " ", revision === latest.revision && html("span", { class: "tag" }, "latest")),
    html("td", { class: "fit" }, html("time", { datetime: time, title: time }, formatTime(time))),
    html("td", { class: "note" }, truncate(note, 500)),
    html("td", {}, changed),
    html("td", { class: "fit" },
      html("button", { class: "link ask", "aria-label": `Ask as of revision ${revision}`, onclick: () => askAsOf(String(revision)) }, "Ask as of this")));
}

/** @param {Change} change */
function describe({ inserted_count: inserted, deleted_count: deleted, programs, replaced, dropped }) {
  const counted = (/** @type {Record<string, number>} */ counts, /** @type {string} */ verb) =>
    Object.entries(counts).map(([name, count]) => [writeAtom(name), `${formatCount(count, "fact")} ${verb}`]);
  const parts = [
    ...programs.map((name) => [name, "program changed"]),
    ...counted(inserted, "added"),
    ...counted(deleted, "deleted"),
    ...replaced.filter((name) => !dropped.includes(name)).map((name) => [name, "changed in bulk"]),
    ...dropped.map((name) => [name, "dropped"]),
  ];
  return html("ul", { class: "columns" },
    parts.slice(0, maxChangesInRow).map(([name, what]) => html("li", {}, html("span", { class: "code" }, truncate(name, 60)), " ", html("span", { class: "hint" }, what))),
    parts.length > maxChangesInRow && html("li", { class: "hint" }, `and ${formatNumber(parts.length - maxChangesInRow)} more`),
    parts.length === 0 && html("li", { class: "hint" }, "no facts or programs"));
}

byId("revisions-refresh").addEventListener("click", showRevisions);
byId("revisions-time").addEventListener("submit", (event) => {
  event.preventDefault();
  askAsOf(find(byId("revisions-time"), "input", HTMLInputElement).value);
});
