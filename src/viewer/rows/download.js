/** @file "Download": the matching rows, or the figures of the areas or the hexagons. */

import { pinnedUrl } from "../page/api.js";
import { box, button, byId, element, field, note, refill, select } from "../page/dom.js";
import { following, lookQuery } from "../page/look.js";

/** @import { Scene } from "../map/scene.js" */

const FORMATS = new Map([
  ["csv", "CSV"],
  ["geojson", "GeoJSON"],
  ["parquet", "Parquet"],
  ["fgb", "FlatGeobuf"],
]);
const OF_FIGURES = ["csv", "geojson"];

/** @param {Scene} scene */
export function mountDownload(scene) {
  const { settings, filter } = scene;
  const dialog = /** @type {HTMLDialogElement} */ (byId("downloading"));
  const offers = (/** @type {string} */ type) =>
    scene.page.has_filters && scene.page.types.includes(type);

  /** @param {string} extent Empty for all the matches, or "view". */
  function show(extent) {
    const { page, values } = settings;
    const url = pinnedUrl(page, filter.reading?.problem ? {} : values);
    /** @type {(name: string, query: URLSearchParams, formats: Iterable<string>) => HTMLElement} */
    const links = (name, query, formats) => {
      const link = (/** @type {string} */ format) => {
        const href = `${url}${name}.${format}?${query}`;
        const label = FORMATS.get(format) ?? "";
        const ariaLabel = `The ${name === "hexbins" ? "hexagons" : name} as ${label}`;
        return element("a", { href, download: "", className: "button", ariaLabel }, label);
      };
      return box("choices", ...Array.from(formats, link));
    };
    /** @type {(type: string, name: string, heading: string, about: string) => Node[]} */
    const figures = (type, name, heading, about) => {
      const query = lookQuery(page, { ...values, ...following(page, values, { type }) });
      if (type !== "areas") query.set("zoom", `${Math.max(Math.floor(scene.map.getZoom()), 0)}`);
      return offers(type)
        ? [element("h3", {}, heading), note(about), links(name, query, OF_FIGURES)]
        : [];
    };
    const extents = [
      ["", values.filter ? "All that match the filter" : "All of them"],
      ["view", "Only those in view"],
    ];
    const query = new URLSearchParams({
      ...(extent && { bbox: scene.bbox }),
      ...(values.sort && values.table && fitsSort(scene) && { sort: values.sort }),
    });
    const rows = [
      element("h3", {}, "Rows"),
      field("Which", select(extents, extent, show)),
      links("rows", query, FORMATS.keys()),
    ];
    const close = button("Close", () => dialog.close(), { className: "quiet" });
    refill(
      dialog,
      box(
        "stack",
        box("row", element("h2", {}, "Download"), close),
        ...(page.has_downloads ? rows : []),
        ...figures(
          "areas",
          "areas",
          "Areas",
          "Each with its count, and the value that the map gives it.",
        ),
        ...figures(
          values.type === "bubble" ? "bubble" : "hexbin",
          "hexbins",
          "Hexagons",
          "Those of this zoom, each with its count and its value.",
        ),
      ),
    );
  }

  settings.follow([], () => {
    byId("download").hidden = !scene.page.has_downloads && !["areas", "hexbin"].some(offers);
  });
  byId("download").onclick = () => (show(""), dialog.showModal());
}

/**
 * Whether the server can sort every row of the map, and so surely those of a download.
 * @param {Scene} scene
 */
function fitsSort({ page }) {
  return (page.points ?? 0) <= page.most_sorted;
}
