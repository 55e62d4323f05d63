/** @file Keeps a figure from the server, such as a count or a chart, in step with the page. */

import { coalesce } from "./coalesce.js";

/**
 * Fetches a figure whenever its key changes. While the figure is stale its element is marked busy, which
 * dims it. A figure is not shown at all if it is from another build, or if its replacement failed to load.
 * @template T
 * @param {import("../map/scene.js").Scene} scene
 * @param {HTMLElement} element
 * @param {object} figure
 * @param {() => string | undefined} figure.key Identifies the wanted figure, if that is known yet.
 * @param {(key: string, outdated: AbortSignal) => Promise<T>} figure.load
 * @param {(value: T | undefined) => void} figure.show
 * @returns {() => unknown} To be called when anything that the figure depends on may have changed.
 */
export function keepFigure({ connection, settings }, element, { key, load, show }) {
  /** @type {{key: string, build: string, value: T} | undefined} */
  let known;

  function present() {
    if (known?.build !== settings.page.build) known = undefined;
    element.ariaBusy = String(!known || known.key !== key());
    show(known?.value);
  }

  /** @param {AbortSignal} outdated */
  async function update(outdated) {
    const wanted = key();
    if (wanted === undefined || wanted === known?.key) return;
    const { build } = settings.page;
    known = { key: wanted, build, value: await load(wanted, outdated) };
    present();
  }

  /** @param {unknown} error */
  function fail(error) {
    known = undefined;
    present();
    connection.retry(refresh, error);
  }

  const fetchWanted = coalesce(update, fail, key);
  const refresh = () => (present(), fetchWanted());
  return refresh;
}
