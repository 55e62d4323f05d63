/** @file "Use this map": snippets and URLs for other clients. */

import { announce, box, button, byId, element, note, refill } from "../page/dom.js";
import { snippets } from "./snippets.js";

/** @param {import("../map/scene.js").Scene} scene */
export function mountSharing(scene) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("sharing"));

  /** @param {string} chosen */
  function show(chosen) {
    const all = snippets(scene);
    const [hint, text] = all[chosen];
    const tabs = Object.keys(all).map((name) =>
      button(name, () => show(name), { ariaPressed: `${name === chosen}` }),
    );
    const code = element("pre", {}, text);
    // The clipboard is not open to pages that come over plain HTTP.
    const select = () => getSelection()?.selectAllChildren(code);
    const done = () => (copy.textContent = "Copied");
    const copy = button(
      "Copy",
      () => navigator.clipboard?.writeText(text).then(done, announce) ?? select(),
      {
        className: "main",
      },
    );
    const close = button("Close", () => dialog.close(), { className: "quiet" });
    const heading = box("row", element("h2", {}, "Use this map"), close);
    refill(
      dialog,
      box("stack", heading, box("choices", ...tabs), code, box("row", note(hint), copy)),
    );
  }

  byId("use").onclick = () => {
    show("MapLibre");
    dialog.showModal();
  };
}
