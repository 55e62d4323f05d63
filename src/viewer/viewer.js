/** @file The explorer: overview first, then zoom and filter, then details on demand. */

import { Details } from "./controls/details.js";
import { mountFilters } from "./controls/filters.js";
import { mountLook } from "./controls/look.js";
import { mountSample } from "./controls/sample.js";
import { mountStreets } from "./controls/streets.js";
import { mountThumbnails } from "./controls/thumbnails.js";
import { mountVariable } from "./controls/variable.js";
import { mountTimeline, timeField } from "./filter/timeline.js";
import { HighlightsPanel } from "./highlights/panel.js";
import { Scene } from "./map/scene.js";
import { Connection } from "./page/connection.js";
import { readDescription } from "./page/description.js";
import { announce, byId, fold } from "./page/dom.js";
import { Settings } from "./page/settings.js";
import { summary } from "./page/words.js";
import { mountDownload } from "./rows/download.js";
import { reportSelection } from "./rows/selection.js";
import { mountTable } from "./rows/table.js";
import { mountSaving } from "./sharing/saving.js";
import { mountSharing } from "./sharing/sharing.js";

byId("unfold").onclick = () => fold(byId("unfold").ariaExpanded === "true");

try {
  const settings = new Settings(readDescription());
  // This comes before the map, whose first view depends on the room that the timeline leaves.
  settings.follow([], () => {
    const { page } = settings;
    document.title = `${page.look.title || page.title} · Stipple`;
    byId("title").textContent ||= page.look.title || page.title;
    byId("summary").textContent = summary(page);
    byId("timeline").hidden = !timeField(page);
    byId("table").hidden = !settings.values.table || !page.has_downloads;
    byId("highlights").hidden = byId("sample").hidden = page.points === null;
  });
  const scene = new Scene(settings, new Connection(settings.page));
  const details = new Details(scene);
  details.highlights = new HighlightsPanel(scene, details);
  mountThumbnails(scene);
  mountVariable(scene);
  mountLook(settings);
  mountStreets(scene);
  mountFilters(scene, details);
  mountTimeline(scene);
  mountSample(scene);
  mountTable(scene, details);
  mountDownload(scene);
  reportSelection(scene);
  mountSharing(scene);
  mountSaving(scene);
  // Expose the map to the browser's console and to tests.
  Object.assign(window, { stippleMap: scene.map });
} catch (error) {
  announce(error);
  throw error;
}
