/**
 * @file The page's state: one build, and what the reader has chosen, which is kept in the URL and in
 * the browser's history. Everything on the page follows from these two.
 */

import { wantsStreets } from "./memory.js";
import { fromUrl, toUrl } from "./url.js";

/** @import { Page } from "../types.js" */
/** @import { Values } from "./url.js" */

/** The least time between URL changes. Browsers limit their rate, and a slider would exceed the limit. */
const SAVE_MS = 350;

export class Settings {
  /** @type {((changed?: Partial<Values>) => void)[]} With no argument, anything may have changed. */
  #listeners = [];
  /** The timer that holds back the next change to the URL, or 0 if none is running. */
  #pause = 0;
  /** @type {unknown} The gesture of the last change, if it had one. */
  gesture;

  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    /** The settings. This object is changed in place, never replaced. */
    this.values = fromUrl(new URL(location.href), page);
    if (!this.values.basemap && wantsStreets() && page.tones[this.values.tone].online)
      this.values.basemap = "online";
    addEventListener("popstate", () =>
      this.#replaceAll(fromUrl(new URL(location.href), this.page)),
    );
  }

  get url() {
    return toUrl(this.values, this.page).href;
  }

  /**
   * Makes a change that Back undoes.
   * @param {Partial<Values>} changed
   * @param {unknown} [gesture] Successive changes with the same gesture, such as a drag, are undone as one.
   */
  update(changed, gesture) {
    const before = this.url;
    const ofOldRows = { fit: "", table: Math.min(this.values.table, 1) };
    Object.assign(this.values, "filter" in changed && ofOldRows, changed);
    if (this.url !== before && (gesture === undefined || gesture !== this.gesture)) {
      if (location.href !== before) history.replaceState(null, "", before);
      history.pushState(null, "", this.url);
      this.gesture = gesture;
    }
    this.#tell(changed);
  }

  /**
   * Makes a change that adds no history entry, such as a move of the map.
   * @param {Partial<Values>} changed
   */
  amend(changed) {
    Object.assign(this.values, changed);
    this.#tell(changed);
  }

  /**
   * The current settings, with defaults in place of any that make no sense for the given build.
   * @param {Page} page
   */
  valuesFor(page) {
    return page === this.page ? { ...this.values } : fromUrl(toUrl(this.values), page);
  }

  /** @param {Page} page Another build, which is now on the screen. */
  moveTo(page) {
    const values = this.valuesFor(page);
    this.page = page;
    Object.assign(this.values, values);
    this.#tell();
  }

  /**
   * Calls `listener` now, and whenever a setting in `keys` or the build changes, or the reader goes Back.
   * @param {(keyof Values)[] | null} keys Null for all.
   * @param {() => void} listener
   */
  follow(keys, listener) {
    this.#listeners.push((changed) => {
      if (!changed || !keys || keys.some((key) => key in changed)) listener();
    });
    listener();
  }

  /** @param {Values} values */
  #replaceAll(values) {
    this.gesture = undefined;
    Object.assign(this.values, values);
    this.#tell();
  }

  /** @param {Partial<Values>} [changed] */
  #tell(changed) {
    this.#save();
    for (const listener of this.#listeners) listener(changed);
  }

  #save() {
    if (this.#pause || location.href === this.url) return;
    history.replaceState(null, "", this.url);
    this.#pause = window.setTimeout(() => {
      this.#pause = 0;
      this.#save();
    }, SAVE_MS);
  }
}
