/** @file The controls for colour, size, opacity and basemap. */

import { box, button, byId, element, field, refill, select, slider } from "../page/dom.js";
import { following, hasClasses, isCategorical } from "../page/look.js";
import { towerControls } from "../towers/towers.js";

/** @type {[number, number]} */
const SIZES = [0.4, 3];
/** @type {[number, number]} */
const OPACITIES = [0.1, 1];

/** @param {import("../page/settings.js").Settings} settings */
export function mountLook(settings) {
  const body = byId("look").appendChild(box("stack"));
  settings.follow(["type", "tone", "colour", "ramp", "by", "versus", "breaks", "basemap"], () =>
    refill(body, ...controls(settings)),
  );
}

/** @param {import("../page/settings.js").Settings} settings */
function controls(settings) {
  const { page, values } = settings;

  function classes() {
    const methods = ["quantile", "equal", "log"];
    const own = values.breaks && !methods.includes(values.breaks) ? [values.breaks] : [];
    const options = [
      ["", "To suit the values"],
      ...[...methods, ...own].map((name) => [name, name]),
    ];
    const made = select(options, values.breaks, (breaks) => settings.update({ breaks }));
    return page.points !== null && hasClasses(page, values) ? [field("Classes", made)] : [];
  }

  function colours() {
    const swatches = page.tones[values.tone].colours.map(({ colour, stops }, i) => {
      const digits = colour.slice(1);
      // Points coloured by category would hide the chosen colour, so a click must also change `by`.
      const isTaken = ["scatter", "dots"].includes(values.type) && isCategorical(page, values);
      const by = values.type === "dots" ? "count" : "none";
      const swatch = button("", () =>
        settings.update({
          ...(isTaken && following(page, values, { by })),
          colour: digits,
          ramp: "",
        }),
      );
      swatch.ariaLabel = swatch.title = `Advised colour ${i + 1}, ${colour}`;
      swatch.ariaPressed = String(
        !values.ramp && (values.colour ? values.colour === digits : i === 0),
      );
      swatch.style.background =
        values.type === "scatter" ? colour : `linear-gradient(to right, ${stops}) border-box`;
      return swatch;
    });
    const names = values.versus ? page.diverging_ramps : page.ramps.map(({ ramp }) => ramp);
    const own = values.ramp && !names.includes(values.ramp) ? [values.ramp] : [];
    const named = [...names, ...own].map((ramp) => [ramp, ramp.replace("_r", ", reversed")]);
    const usual = values.versus ? "Blue to red" : "From the colour";
    const ramps = select([["", usual], ...named], values.ramp, (ramp) => settings.update({ ramp }));
    const colour = values.versus ? [] : [field("Colour", box("choices", ...swatches))];
    return swatches.length ? [...colour, field("Ramp", ramps)] : [];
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
      checked: values.outlines !== "false",
    });
    toggle.onchange = () => settings.update({ outlines: toggle.checked ? "" : "false" });
    return [field("Outlines", toggle)];
  }

  const size = field(
    "Size",
    slider(SIZES, values.mark_size, (mark_size) =>
      settings.update({ mark_size, hexagon: "", bandwidth: "" }, "size"),
    ),
  );
  const opacity = slider(OPACITIES, values.opacity, (opacity) =>
    settings.update({ opacity }, "opacity"),
  );
  return [
    ...(values.type === "towers" ? towerControls(page, settings) : [...classes(), ...colours()]),
    ...(page.points === null ? [] : [size]),
    field("Opacity", opacity),
    ...ground(),
    ...outlines(),
  ];
}
