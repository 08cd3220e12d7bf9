// The programs that are open for editing. Each keeps its edits until it is saved or reverted.

import { getProgram } from "../server/api.js";
import { RequestError } from "../server/request.js";

/** @import { Problem } from "../page/editor.js" */
/**
 * @typedef {object} Draft
 * @property {string} name
 * @property {string} text
 * @property {string | undefined} base The stored text that the edits began from; none for a new program.
 * @property {Problem[]} problems
 */

/** @type {Map<string, Draft>} */
export const drafts = new Map();

/** @param {Draft} draft */
export function isUnsaved({ text, base }) {
  return text !== base;
}

/**
 * A text area has no other line ends.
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
 * Resolves to the draft of a program, which is read afresh unless it has edits.
 * @param {string} name
 */
export async function openDraft(name) {
  let draft = drafts.get(name);
  if (draft && isUnsaved(draft)) return draft;
  const base = await storedText(name);
  draft = drafts.get(name);
  if (draft && (isUnsaved(draft) || draft.base === base)) return draft; // it may have been edited meanwhile
  draft = { name, base, text: base ?? "", problems: [] };
  drafts.set(name, draft);
  return draft;
}

addEventListener("beforeunload", (event) => {
  if ([...drafts.values()].some(({ text, base }) => text !== (base ?? ""))) event.preventDefault();
});
