/** @file Saves the map as a picture, with its name and credits beneath it. */

import { element } from "../page/dom.js";

const STRIP_PIXELS = 26;

/** @param {import("../map/scene.js").Scene} scene */
export async function saveAsPng({ map, page, settings }) {
  const [source, ratio] = [map.getCanvas(), map.getPixelRatio()];
  const canvas = element("canvas", {
    width: source.width,
    height: source.height + STRIP_PIXELS * ratio,
  });
  const pen = canvas.getContext("2d");
  if (!pen) throw new Error("This browser cannot draw a picture.");
  const { land, text } = page.tones[settings.values.tone];
  pen.fillStyle = land;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  // WebGL's pixels can be read only in the frame that draws them.
  map.redraw();
  pen.drawImage(source, 0, 0);

  const credits = map.getContainer().querySelector(".maplibregl-ctrl-attrib-inner")?.textContent;
  Object.assign(pen, { fillStyle: text, font: `${12 * ratio}px system-ui, sans-serif` });
  const caption = [page.name, credits].filter(Boolean).join(" · ");
  pen.fillText(caption, 8 * ratio, canvas.height - 9 * ratio, canvas.width - 16 * ratio);

  download(
    await new Promise((resolve) => canvas.toBlob((blob) => blob && resolve(blob))),
    `${page.id}.png`,
  );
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
