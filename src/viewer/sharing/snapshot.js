/** @file Saves the screen as a picture, with its title, legend and credits in margins around it. */

import { byId, element } from "../page/dom.js";

/** In CSS pixels. */
const MARGINS = { top: 72, right: 230, bottom: 26, padding: 16 };
const ROW = 19;

/** @typedef {{text: string, isHeading?: boolean, colour?: string}} Row A row of the legend. */

/** @param {import("../map/scene.js").Scene} scene */
export async function saveAsPng(scene) {
  const { map, page, settings } = scene;
  const { top, right, bottom, padding } = MARGINS;
  const [source, ratio] = [map.getCanvas(), map.getPixelRatio()];
  const [width, height] = [source.width / ratio, source.height / ratio];
  const canvas = element("canvas", {
    width: (width + right) * ratio,
    height: (top + height + bottom) * ratio,
  });
  const pen = canvas.getContext("2d");
  if (!pen) throw new Error("This browser cannot draw a picture.");
  const { land, text: ink } = page.tones[settings.values.tone];
  pen.scale(ratio, ratio);
  pen.fillStyle = land;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  // WebGL's pixels can be read only in the frame that draws them.
  map.redraw();
  pen.drawImage(source, 0, top, width, height);

  /** @type {(text: string | null | undefined, font: string, x: number, y: number) => void} */
  const write = (text, font, x, y) => {
    Object.assign(pen, { fillStyle: ink, font: `${font} system-ui, sans-serif` });
    pen.fillText(text ?? "", x, y, width + right - padding - x);
  };
  write(byId("title").textContent, "bold 24px", padding, 34);
  write(byId("subtitle").textContent || page.description, "14px", padding, 58);
  const credits = map.getContainer().querySelector(".maplibregl-ctrl-attrib-inner")?.textContent;
  write(credits, "12px", padding, top + height + 17);
  legendRows(scene).forEach(({ text, isHeading, colour }, i) => {
    const [x, y] = [width + padding, top + ROW * (i + 1)];
    pen.fillStyle = colour ?? land;
    pen.fillRect(x, y - 13, 16, ROW);
    write(text, isHeading ? "bold 13px" : "13px", colour ? x + 24 : x, y);
  });

  download(
    await new Promise((resolve) => canvas.toBlob((blob) => blob && resolve(blob))),
    `${page.id}.png`,
  );
}

/**
 * The legend that the page shows, as rows.
 * @param {import("../map/scene.js").Scene} scene
 * @returns {Row[]}
 */
function legendRows({ drawn, tileZoom }) {
  if (drawn?.values.type === "towers") {
    const parts = Array.from(byId("legend").querySelectorAll("h2, li, .ticks"));
    return parts.map((part) => ({
      text: part.matches(".ticks")
        ? Array.from(part.children, (tick) => tick.textContent).join(" to ")
        : part.textContent,
      isHeading: part.matches("h2"),
      colour: part.querySelector("i")?.style.background,
    }));
  }
  /** @type {import("../types.js").Legend | undefined} */
  const legend = drawn?.style.metadata["stipple:legend"];
  if (!legend) return [];
  const { entries, note } = legend.zooms.findLast((key) => key.zoom <= tileZoom) ?? legend.zooms[0];
  const rows = entries.map(({ label, colour }) => ({ text: label, colour }));
  return [{ text: legend.title, isHeading: true }, ...rows, { text: note ?? "" }];
}

/**
 * @param {Blob} blob
 * @param {string} name
 */
export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
