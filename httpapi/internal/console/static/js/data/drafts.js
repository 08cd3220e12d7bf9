// The programs that are open for editing. Each keeps its edits until it is saved or reverted.

import { getProgram } from "../server/api.js";
import { RequestError } from "../server/request.js";

/** @import { Problem } from "../page/editor.js" */
/**
 * @typedef {object} Draft
 * @property {string} name
 * @property {string} text
 * @property {string | undefined} base The stored text that the edits started from, or undefined for a new program.
 * @property {Problem[]} problems
 */

/** @type {Map<string, Draft>} */
export const drafts = new Map();

/** @param {Draft} draft */
export function isUnsaved({ text, base }) {
  return text !== base;
}

/**
 * Converts all line ends to LF, as a textarea does, so that texts can be compared with its value.
 * @param {string} text
 */
export function withLineFeeds(text) {
  return text.replace(/\r\n?/g, "\n");
}

/**
 * Resolves to a program's text, or to undefined if there is no such program.
 * @param {string} name
 */
export async function storedText(name) {
  try {
    return withLineFeeds(await getProgram(name));
  } catch (error) {
    if (error instanceof RequestError && error.code === "not_found") return undefined;
    throw error;
  }
}

/**
 * Resolves to the draft of a program. Unless the draft has unsaved edits, the program is fetched
 * from the server again.
 * @param {string} name
 */
export async function openDraft(name) {
  let draft = drafts.get(name);
  if (draft && isUnsaved(draft)) return draft;
  const base = await storedText(name);
  draft = drafts.get(name);
  // The user may have edited the draft while the request was in progress.
  if (draft && (isUnsaved(draft) || draft.base === base)) return draft;
  draft = { name, base, text: base ?? "", problems: [] };
  drafts.set(name, draft);
  return draft;
}

addEventListener("beforeunload", (event) => {
  if ([...drafts.values()].some(({ text, base }) => text !== (base ?? ""))) event.preventDefault();
});
