// Light or dark: the system's choice, unless the button has overruled it.

import { byId } from "./dom.js";
import { Remembered } from "./remembered.js";

const chosen = new Remembered("localStorage", "theme", "");
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const button = byId("theme");

const system = () => (prefersDark.matches ? "dark" : "light");
const other = () => ((chosen.value || system()) === "dark" ? "light" : "dark");

function apply() {
  document.documentElement.style.colorScheme = chosen.value;
  button.textContent = other() === "dark" ? "Dark" : "Light";
  button.ariaLabel = `${button.textContent} theme`;
}

button.addEventListener("click", () => {
  chosen.set(other() === system() ? "" : other());
  apply();
});
prefersDark.addEventListener("change", apply);
apply();
