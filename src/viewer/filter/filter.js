/** @file The filter in the URL as the server reads it, and the changes that controls make to it. */

import { Refusal, getJson, pinnedUrl } from "../page/api.js";
import { coalesce } from "../page/coalesce.js";
import { announce, notify } from "../page/dom.js";
import { fromServer, join, split, write } from "./clauses.js";

/** @import { Connection } from "../page/connection.js" */
/** @import { Settings } from "../page/settings.js" */
/** @import { Values } from "../page/url.js" */
/** @import { Field, Page } from "../types.js" */
/** @import { Choice, Clause } from "./clauses.js" */

/**
 * @typedef {object} Reading The server's parse of a filter's text, for one build.
 * @property {string} build
 * @property {string} text
 * @property {Clause[]} clauses Empty if the filter is invalid: the map then shows every point.
 * @property {string} problem Why the server refuses the filter, if it does.
 * @property {string} [by_day] The filter for whole days, if this one cuts a date at its midnight.
 */

const KEPT_READINGS = 64;

export class Filter {
  /** @type {Map<string, Promise<Reading>>} A cache of readings, by request URL. */
  #readings = new Map();
  /** @type {Reading | undefined} */
  #latest;
  /** @type {(() => void)[]} */
  #listeners = [];
  /** Queues the changes, since each may have to wait for the server to parse the previous one. */
  #changes = Promise.resolve();
  /** @type {{text: string, problem: string} | undefined} What the reader has typed, until it is applied. */
  draft;

  /**
   * @param {Settings} settings
   * @param {Connection} connection
   */
  constructor(settings, connection) {
    this.settings = settings;
    const refresh = coalesce(
      () => this.#readCurrent(),
      (error) => connection.retry(refresh, error),
    );
    settings.follow(["filter"], () => (this.#tell(), refresh()));
    addEventListener("popstate", () => this.discardDraft());
    connection.addEventListener("back", () => this.applyDraft());
  }

  /** The reading of the URL's filter, or undefined until it is known. */
  get reading() {
    const { page, values } = this.settings;
    const isCurrent = this.#latest?.build === page.build && this.#latest.text === values.filter;
    return isCurrent ? this.#latest : undefined;
  }

  /** @param {() => void} listener Called now, and whenever the reading or the draft may have changed. */
  follow(listener) {
    this.#listeners.push(listener);
    listener();
  }

  /**
   * Has the server parse a filter. An invalid filter gives a `problem`; only a failed request rejects.
   * @param {Page} page
   * @param {string} text
   * @returns {Promise<Reading>}
   */
  async read(page, text) {
    const empty = { build: page.build, text, clauses: [], problem: "" };
    if (!text) return empty;
    const url = `${pinnedUrl(page, { filter: text })}clauses`;
    const ask = async () => {
      try {
        const { clauses, by_day } = await getJson(url);
        const convert = (/** @type {unknown} */ clause) => fromServer(page, clause);
        return { ...empty, clauses: clauses.map(convert), by_day };
      } catch (error) {
        if (error instanceof Refusal) return { ...empty, problem: error.message };
        this.#readings.delete(url);
        throw error;
      }
    };
    const reading = this.#readings.get(url) ?? ask();
    if (this.#readings.size > KEPT_READINGS) this.#readings.clear();
    this.#readings.set(url, reading);
    return reading;
  }

  /**
   * Changes one column's values, range or search in the filter. Any typed draft is applied first.
   * @param {Field} field
   * @param {keyof Choice} way
   * @param {(choice: Choice) => Choice} change
   * @param {{gesture?: unknown} & Partial<Values>} [along] Other settings that change with it.
   */
  choose(field, way, change, along) {
    return this.#edit((old) => {
      const { choice, others } = split(old, field.name, way);
      return [...others, ...write(field, change(choice))];
    }, along);
  }

  /**
   * Takes some clauses out of the filter, and adds others.
   * @param {(clause: Clause) => boolean} isReplaced
   * @param {Clause[]} added
   */
  replace(isReplaced, added) {
    return this.#edit((old) => [...old.filter((clause) => !isReplaced(clause)), ...added]);
  }

  /**
   * @param {(clauses: Clause[]) => Clause[]} change
   * @param {{gesture?: unknown} & Partial<Values>} [along]
   */
  #edit(change, { gesture, ...along } = {}) {
    return this.#inTurn(async () => {
      await this.#applyDraft();
      while (!this.reading) await this.#readCurrent();
      const { build, text, clauses: old, problem } = this.reading;
      if (problem) this.draft ??= { text, problem };
      const clauses = change(old);
      // The new clauses are already known, so the controls need not wait for the server to parse them.
      this.#latest = { build, text: join(clauses), clauses, problem: "" };
      this.settings.update({ filter: join(clauses), ...along }, gesture);
    });
  }

  /** @param {string} text The current content of the filter's text box. */
  type(text) {
    this.draft = text.trim() === this.settings.values.filter ? undefined : { text, problem: "" };
    this.#tell();
  }

  applyDraft() {
    return this.#inTurn(() => this.#applyDraft());
  }

  discardDraft() {
    this.draft = undefined;
    this.#tell();
  }

  clear() {
    return this.#inTurn(async () => {
      this.draft = undefined;
      this.settings.update({ filter: "" });
    });
  }

  async #applyDraft() {
    const { draft } = this;
    if (!draft || draft.problem) return;
    const { text, problem } = await this.read(this.settings.page, draft.text.trim());
    if (draft !== this.draft) return;
    this.draft = problem ? { ...draft, problem } : undefined;
    if (problem) this.#tell();
    else this.settings.update({ filter: text });
  }

  async #readCurrent() {
    const { page, values } = this.settings;
    const reading = await this.read(page, values.filter);
    if (page !== this.settings.page || reading.text !== values.filter) return;
    this.#latest = reading;
    this.#tell();
  }

  /** @param {() => Promise<void>} change */
  #inTurn(change) {
    return (this.#changes = this.#changes.then(change).catch(announce));
  }

  #tell() {
    const { problem } = this.reading ?? {};
    const why = problem?.replace("`filter` is not valid: ", "");
    notify(
      "filter",
      why ? `The filter does not fit this map, so every point is shown: ${why}` : "",
    );
    for (const listener of this.#listeners) listener();
  }
}
