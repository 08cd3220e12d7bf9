// The load view: it takes files that are chosen, or dropped anywhere on the page.

import { byId, fill, find } from "../page/dom.js";
import { errorNotice } from "../page/parts.js";
import { go } from "../page/route.js";
import { editProgram } from "./programs.js";
import { Upload } from "./upload.js";

const picker = find(document, "#files", HTMLInputElement);

export function showLoad() {
  byId("choose").focus();
}

/** @param {File[]} files */
async function take(files) {
  for (const file of files) {
    try {
      const program = /^(.+)\.pl?$/i.exec(file.name);
      if (program) {
        await editProgram(program[1], await file.text());
      } else {
        go("#load");
        await new Upload(file, byId("loads")).offer();
      }
    } catch (error) {
      fill(byId("trouble"), errorNotice(error));
    }
  }
}

byId("choose").addEventListener("click", () => picker.click());
picker.addEventListener("change", () => {
  take([...(picker.files ?? [])]);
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
  take([...event.dataTransfer.files]);
});
