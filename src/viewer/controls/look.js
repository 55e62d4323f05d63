/** @file The controls for colour, size, opacity and basemap. */

import { PLAIN, choices } from "../map/colouring.js";
import { box, button, byId, field, refill, select, slider } from "../page/dom.js";
import { OPACITIES, SIZES } from "../page/settings.js";
import { title } from "../page/words.js";

/**
 * @param {import("../types.js").Page} page
 * @param {import("../page/settings.js").Settings} settings
 */
export function mountLook(page, settings) {
  const { values } = settings;
  const body = byId("look").appendChild(box("stack"));

  function colourBy() {
    const others = choices(page, values.type);
    const usual = values.type === "scatter" ? (page.roles.category ?? PLAIN) : title("point_count");
    const options = [["", usual], ...others.map((name) => [name, title(name)])];
    const chosen = others.includes(values.by) ? values.by : "";
    return others.length
      ? [
          field(
            "Colour by",
            select(options, chosen, (by) => settings.update({ by })),
          ),
        ]
      : [];
  }

  function colours() {
    const swatches = page.tones[values.tone].colours.map(({ colour, stops }, i) => {
      const digits = colour.slice(1);
      // On dots, a colour can show only if nothing else decides theirs.
      const isTaken = values.type === "scatter" && page.roles.category && !values.by;
      const swatch = button("", () =>
        settings.update({ colour: digits, ramp: "", ...(isTaken && { by: PLAIN }) }),
      );
      swatch.ariaLabel = swatch.title = `Advised colour ${i + 1}, ${colour}`;
      swatch.ariaPressed = String(
        !values.ramp && (values.colour ? values.colour === digits : i === 0),
      );
      swatch.style.background =
        values.type === "scatter" ? colour : `linear-gradient(to right, ${stops}) border-box`;
      return swatch;
    });
    const named = page.ramps.map(({ ramp }) => [ramp, ramp.replace("_r", ", reversed")]);
    const ramps = select([["", "From the colour"], ...named], values.ramp, (ramp) =>
      settings.update({ ramp }),
    );
    return swatches.length
      ? [field("Colour", box("choices", ...swatches)), field("Ramp", ramps)]
      : [];
  }

  function ground() {
    const tones = Object.keys(page.tones).map((tone) =>
      button(tone, () => settings.update({ tone, colour: "" }), {
        ariaPressed: `${tone === values.tone}`,
      }),
    );
    const { online } = page.tones[values.tone];
    const basemaps = [
      ["", "Plain, with outlines"],
      ...page.tilesets.map(({ id, name }) => [`map:${id}`, name]),
      ...(online ? [["online", `Online, from ${new URL(online).hostname}`]] : []),
    ];
    const basemap = select(basemaps, values.basemap, (basemap) => settings.update({ basemap }));
    return [field("Tone", box("choices", ...tones)), field("Basemap", basemap)];
  }

  settings.follow(["type", "tone", "colour", "ramp", "by", "basemap"], () => {
    const size = field(
      "Size",
      slider(SIZES, values.size, (size) => settings.update({ size })),
    );
    size.hidden = values.type === "hexbin" || values.type === "heatmap";
    const opacity = slider(OPACITIES, values.opacity, (opacity) => settings.update({ opacity }));
    refill(body, ...colourBy(), ...colours(), size, field("Opacity", opacity), ...ground());
  });

  // One click gives streets and place names, since a plain basemap has neither.
  const toggle = button("", () =>
    settings.update({ basemap: values.basemap === "online" ? "" : "online" }),
  );
  settings.follow(["basemap", "tone"], () => {
    const { online } = page.tones[values.tone];
    toggle.textContent =
      values.basemap === "online" ? "Hide the online basemap" : "Show an online basemap";
    toggle.title = online ? `Loads a street map from ${new URL(online).hostname}` : "";
    toggle.hidden = !online;
  });
  toggle.id = "online";
  byId("map").after(toggle);
}
