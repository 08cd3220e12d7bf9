// The light or dark theme. It follows the system's preference unless the user overrides that with
// the theme button.

import { byId } from "./dom.js";
import { StoredValue } from "./stored-value.js";

const chosenTheme = new StoredValue("localStorage", "theme", "");
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const button = byId("theme");

const systemTheme = () => (prefersDark.matches ? "dark" : "light");
const oppositeTheme = () => ((chosenTheme.value || systemTheme()) === "dark" ? "light" : "dark");

function apply() {
  document.documentElement.style.colorScheme = chosenTheme.value;
  button.textContent = oppositeTheme() === "dark" ? "Dark" : "Light";
  button.ariaLabel = `${button.textContent} theme`;
}

button.addEventListener("click", () => {
  chosenTheme.set(oppositeTheme() === systemTheme() ? "" : oppositeTheme());
  apply();
});
prefersDark.addEventListener("change", apply);
apply();
