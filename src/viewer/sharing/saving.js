/** @file "Save": a finished map of the view from the server, or the screen as it is. */

import { lookQuery, pinnedUrl, request } from "../page/api.js";
import { box, button, byId, element, field, messageOf, note, refill, select } from "../page/dom.js";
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
    const own = new URLSearchParams({ bbox: scene.bbox, size, scale: "2" });
    if (values.type === "shapes" && chosen.colourless) own.set("colourless", "true");
    const answer = await request(
      `${pinnedUrl(page, values)}picture.${format}?${lookQuery(page, values)}&${own}`,
    );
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
    const formats = FORMATS.map((format) =>
      button(format.toUpperCase(), () => attempt(() => finished(format)), { className: "main" }),
    );
    const drawn = [
      note("A finished map of this view, with its title, legend, scale and credit."),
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
      box("choices", ...formats),
    ];
    const screen = [
      note("The screen as it is, with its basemap, opacity and colouring by an attribute."),
      button("Save as PNG", () => attempt(() => saveAsPng(scene))),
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
        ...(scene.page.points === null || settings.values.type === "towers" ? [] : drawn),
        ...screen,
        status,
      ),
    );
    dialog.showModal();
  };
}
