// Starts the console, and shows the view that the URL's fragment names.

import { showLoad } from "./data/load.js";
import { showPredicates } from "./data/predicates.js";
import { showPrograms } from "./data/programs.js";
import { byId } from "./page/dom.js";
import { onRoute } from "./page/route.js";
import "./page/theme.js";
import { showPageWarnings } from "./page/widgets.js";
import { showQuery } from "./query/query.js";
import { showRevisions } from "./revisions/revisions.js";
import { refreshCatalog } from "./server/catalog.js";
import { askForToken } from "./server/token.js";

const views = new Map(Object.entries({
  query: showQuery, predicates: showPredicates, programs: showPrograms, load: showLoad, revisions: showRevisions,
}));

onRoute((requested, params) => {
  const view = views.has(requested) ? requested : "query";
  for (const name of views.keys()) {
    byId(`${name}-view`).hidden = name !== view;
  }
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${view}` ? "page" : null;
  }
  const section = byId(`${view}-view`);
  document.title = `${section.ariaLabel} · ddbd`;
  section.focus({ preventScroll: true });
  showPageWarnings([]);
  views.get(view)?.(params);
  refreshCatalog();
});

byId("token-open").addEventListener("click", async () => {
  if (await askForToken("It is kept in this tab, until the tab is closed. Leave it empty to forget it.")) refreshCatalog();
});
