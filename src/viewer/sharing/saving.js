/** @file "Save": a finished map of the view, with its title and its legend. */

import { streetsOf } from "../map/basemap.js";
import { pinnedUrl, request } from "../page/api.js";
import { box, button, byId, element, field, messageOf, note, refill, select } from "../page/dom.js";
import { lookQuery } from "../page/look.js";
import { download, saveAsPng } from "./snapshot.js";

const FORMATS = ["png", "svg", "pdf", "jpg", "webp"];
/** The largest picture that the server draws. */
const MOST_PIXELS = 3.9e6;

/** @param {import("../map/scene.js").Scene} scene */
export function mountSaving(scene) {
  const { map, settings } = scene;
  const dialog = /** @type {HTMLDialogElement} */ (byId("saving"));
  const [status, chosen] = [note(), { paper: "", colourless: "" }];
  status.role = "status";

  /** @param {string} format */
  async function finished(format) {
    const { page, values } = scene.drawn ?? settings;
    const { clientWidth: width, clientHeight: height } = map.getContainer();
    const shrink = Math.min(Math.sqrt(MOST_PIXELS / (width * height)), 1);
    const size = chosen.paper
      ? chosen.paper + (height > width ? "-portrait" : "")
      : `${Math.floor(width * shrink)}x${Math.floor(height * shrink)}`;
    const query = lookQuery(page, values);
    for (const [key, value] of Object.entries({ bbox: scene.bbox, size, scale: "2" }))
      query.set(key, value);
    const streets = streetsOf(page, values.basemap);
    if (streets) query.set("basemap", streets);
    if (values.type === "shapes" && chosen.colourless) query.set("colourless", "true");
    const answer = await request(`${pinnedUrl(page, values)}picture.${format}?${query}`);
    download(await answer.blob(), `${page.id}.${format}`);
  }

  /** @param {() => Promise<void>} save */
  async function attempt(save) {
    status.textContent = "Drawing…";
    try {
      await save();
      dialog.close();
    } catch (error) {
      status.textContent = messageOf(error);
    }
  }

  byId("save").onclick = () => {
    const papers = [["", "As on the screen"], ...["A4", "A3", "A2"].map((name) => [name, name])];
    const inks = [
      ["", "In colour"],
      ["true", "Colourless"],
    ];
    const { type, basemap, shapes } = settings.values;
    const isServed = scene.page.points !== null && type !== "towers";
    // The server has neither the online basemap nor the choice among the shapes, so a PNG of those is the screen's.
    const hasBasemap = ["", "plain"].includes(basemap) || streetsOf(scene.page, basemap);
    const hasMore = !hasBasemap || (type === "shapes" && Object.keys(shapes).length > 0);
    const isOfScreen = (/** @type {string} */ format) =>
      !isServed || (format === "png" && hasMore && !chosen.paper);
    const formats = (isServed ? FORMATS : ["png"]).map((format) =>
      button(
        format.toUpperCase(),
        () => attempt(() => (isOfScreen(format) ? saveAsPng(scene) : finished(format))),
        { className: "main" },
      ),
    );
    const choices = [
      field(
        "Size",
        select(papers, chosen.paper, (paper) => (chosen.paper = paper)),
      ),
      ...(settings.values.type === "shapes"
        ? [
            field(
              "Ink",
              select(inks, chosen.colourless, (ink) => (chosen.colourless = ink)),
            ),
          ]
        : []),
    ];
    const about = [
      "A finished map of this view, with its title and its legend.",
      isServed && hasMore
        ? "Only a PNG as on the screen has your basemap and your choice among the shapes."
        : "",
    ];
    const heading = box(
      "row",
      element("h2", {}, "Save"),
      button("Close", () => dialog.close(), { className: "quiet" }),
    );
    status.textContent = "";
    refill(
      dialog,
      box(
        "stack",
        heading,
        note(about.join(" ")),
        ...(isServed ? choices : []),
        box("choices", ...formats),
        status,
      ),
    );
    dialog.showModal();
  };
}
