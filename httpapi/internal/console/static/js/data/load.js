// The load view, which accepts files from the file picker or dropped anywhere on the page.

import { byId, find, setChildren } from "../page/dom.js";
import { navigate } from "../page/route.js";
import { errorNotice } from "../page/widgets.js";
import { tokenize } from "../prolog/lexer.js";
import { editProgram } from "./programs.js";
import { Upload } from "./upload-card.js";

const picker = find(document, "#files", HTMLInputElement);

export function showLoad() {
  byId("choose").focus();
}

/**
 * Returns the program that a .dl file stands for. The directive goes on the first line, so that the
 * lines keep their numbers.
 * @param {string} text
 */
function asDatalog(text) {
  const tokens = tokenize(text).filter(({ kind }) => kind !== "space" && kind !== "comment");
  const start = tokens.slice(0, 3).map((token) => token.text).join(" ");
  return start === ":- datalog ." ? text : `:- datalog. ${text}`;
}

/**
 * Opens each program file in the program editor, and starts a load for each other file.
 * @param {File[]} files
 */
async function openFiles(files) {
  for (const file of files) {
    try {
      const program = /^(.+)\.(?:pl?|(dl))$/i.exec(file.name);
      if (program) {
        const [, name, datalogExtension] = program;
        const text = await file.text(); // this drops a byte order mark
        await editProgram(name, datalogExtension ? asDatalog(text) : text);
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
