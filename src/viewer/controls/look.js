/** @file The controls for colour, size, opacity and basemap. */

import { PLAIN, choices } from "../map/colouring.js";
import { box, button, byId, element, field, refill, select, slider } from "../page/dom.js";
import { OPACITIES, SIZES } from "../page/url.js";
import { title } from "../page/words.js";
import { towerControls } from "../towers/towers.js";

/** @param {import("../page/settings.js").Settings} settings */
export function mountLook(settings) {
  const body = byId("look").appendChild(box("stack"));
  settings.follow(["type", "tone", "colour", "ramp", "by", "basemap"], () =>
    refill(body, ...controls(settings)),
  );
}

/** @param {import("../page/settings.js").Settings} settings */
function controls(settings) {
  const { page, values } = settings;

  function colourBy() {
    const isDots = values.type === "dots";
    const others = isDots && page.roles.category ? ["count"] : choices(page, values.type);
    const usual =
      values.type === "scatter" || isDots
        ? (page.roles.category ?? PLAIN)
        : title(values.type === "areas" ? "density" : "point_count");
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
      // Points coloured by category would hide the chosen colour, so a click must also change `by`.
      const isTaken =
        ["scatter", "dots"].includes(values.type) && page.roles.category && !values.by;
      const by = values.type === "dots" ? "count" : PLAIN;
      const swatch = button("", () =>
        settings.update({ colour: digits, ramp: "", ...(isTaken && { by }) }),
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
    const chosen = values.basemap === "plain" ? "" : values.basemap;
    const basemap = select(basemaps, chosen, (basemap) =>
      settings.update({ basemap: basemap || "plain" }),
    );
    return [field("Tone", box("choices", ...tones)), field("Basemap", basemap)];
  }

  function outlines() {
    if (!page.types.includes("areas") || values.type === "areas") return [];
    const toggle = element("input", {
      type: "checkbox",
      role: "switch",
      checked: !values.outlines,
    });
    toggle.onchange = () => settings.update({ outlines: toggle.checked ? "" : "false" });
    return [field("Outlines", toggle)];
  }

  const size = field(
    "Size",
    slider(SIZES, values.size, (size) => settings.update({ size }, "size")),
  );
  size.hidden =
    ["dots", "areas"].includes(values.type) || (values.type === "hexbin" && !page.hexagon);
  const opacity = slider(OPACITIES, values.opacity, (opacity) =>
    settings.update({ opacity }, "opacity"),
  );
  return [
    ...(values.type === "towers" ? towerControls(page, settings) : [...colourBy(), ...colours()]),
    size,
    field("Opacity", opacity),
    ...ground(),
    ...outlines(),
  ];
}
