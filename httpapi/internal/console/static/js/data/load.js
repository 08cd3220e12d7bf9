// The load view, which accepts files from the file picker or dropped anywhere on the page.

import { byId, find, setChildren } from "../page/dom.js";
import { navigate } from "../page/route.js";
import { errorNotice } from "../page/widgets.js";
import { editProgram } from "./programs.js";
import { Upload } from "./upload-card.js";

const picker = find(document, "#files", HTMLInputElement);

export function showLoad() {
  byId("choose").focus();
}

/**
 * Opens each Prolog file in the program editor, and starts a load for each other file.
 * @param {File[]} files
 */
async function openFiles(files) {
  for (const file of files) {
    try {
      const program = /^(.+)\.pl?$/i.exec(file.name);
      if (program) {
        await editProgram(program[1], await file.text());
      } else {
        navigate("#load");
        await new Upload(file, byId("loads")).loadIfNew();
      }
    } catch (error) {
      setChildren(byId("page-error"), errorNotice(error));
    }
  }
}

byId("choose").addEventListener("click", () => picker.click());
picker.addEventListener("change", () => {
  openFiles([...(picker.files ?? [])]);
  picker.value = ""; // so that the same file can be chosen again
});

addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  openFiles([...event.dataTransfer.files]);
});
