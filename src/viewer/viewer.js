/** @file The explorer: overview first, then zoom and filter, then details on demand. */

import { Details } from "./controls/details.js";
import { mountFilters } from "./controls/filters.js";
import { mountLook } from "./controls/look.js";
import { mountSample } from "./controls/sample.js";
import { mountStreets } from "./controls/streets.js";
import { mountThumbnails } from "./controls/thumbnails.js";
import { countMatches } from "./filter/panel.js";
import { mountTimeline, timeField } from "./filter/timeline.js";
import { HighlightsPanel } from "./highlights/panel.js";
import { Scene } from "./map/scene.js";
import { announce, byId, pageData } from "./page/dom.js";
import { Settings } from "./page/settings.js";
import { summary } from "./page/words.js";
import { mountSaving } from "./sharing/saving.js";
import { mountSharing } from "./sharing/sharing.js";
import { hasTowers } from "./towers/features.js";

/** @type {import("./types.js").Page} */
const page = pageData();
if (hasTowers(page)) page.types.push("towers");
document.title = `${page.name} · Stipple`;
byId("title").textContent = page.name;
byId("summary").textContent = summary(page);
byId("unfold").onclick = () => {
  const unfolds = byId("unfold").ariaExpanded !== "true";
  byId("unfold").ariaExpanded = String(unfolds);
  byId("unfold").textContent = unfolds ? "Hide" : "Controls";
};

try {
  const settings = new Settings(page);
  const [{ filter }, time] = [settings.values, timeField(page)];
  if (filter) {
    await countMatches(filter).catch(({ message }) => {
      settings.refused = { filter, why: message };
      settings.update({ filter: "" });
    });
  } else if (page.filters !== "on" && new URLSearchParams(location.search).get("filter")) {
    announce("This link's filter is not applied. The Filter section says why.");
  }
  byId("timeline").hidden = !time;
  const scene = await Scene.open(page, settings);
  const details = new Details(scene);
  mountThumbnails(page, settings);
  mountLook(page, settings);
  mountStreets(scene);
  mountFilters(scene);
  if (time) mountTimeline(scene, time);
  mountSharing(scene);
  mountSaving(scene);
  byId("highlights").hidden = page.points === null;
  if (page.points !== null) {
    mountSample(scene);
    details.highlights = new HighlightsPanel(scene, details);
  }
  // For the console, and for tests.
  Object.assign(window, { stippleMap: scene.map });
} catch (error) {
  announce(error);
  throw error;
}
