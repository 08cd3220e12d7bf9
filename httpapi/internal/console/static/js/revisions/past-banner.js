// The banner that says when the query view shows the past.

import { byId } from "../page/dom.js";
import { truncate } from "../page/widgets.js";
import { getHistory, listChanges } from "../server/api.js";
import { formatTime, isRevision } from "./moment.js";

let shownMoment = "";

/** @param {string} moment "" for the present. */
export async function showMoment(moment) {
  if (moment === shownMoment) return;
  shownMoment = moment;
  byId("past").hidden = moment === "";
  byId("query-view").classList.toggle("past", moment !== "");
  byId("past-moment").textContent = isRevision(moment) ? `As of revision ${moment}` : `As of ${formatTime(truncate(moment, 80))}`;
  if (!isRevision(moment)) return;
  // If the revision cannot be read, the query's own error says why.
  const found = await findRevision(Number(moment)).catch(() => undefined);
  if (found && moment === shownMoment) {
    byId("past-moment").append(`, ${formatTime(found.time)}`, found.note ? `: ${truncate(found.note, 120)}` : "");
  }
}

/**
 * @param {number} revision
 * @returns {Promise<{time: string, note?: string} | undefined>}
 */
async function findRevision(revision) {
  const { oldest, latest } = await getHistory();
  if (revision === 0 || revision < oldest.revision || revision > latest.revision) return undefined;
  return revision === oldest.revision ? oldest : (await listChanges(revision - 1, 1))[0];
}
