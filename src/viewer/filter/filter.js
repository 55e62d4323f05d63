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
 * @typedef {object} Reading What a filter's text means in one build.
 * @property {string} build
 * @property {string} text
 * @property {Clause[]} clauses None if it has a problem: the map then shows every point.
 * @property {string} problem Why the server refuses it, if it does.
 */

const KEPT_READINGS = 64;

export class Filter {
  /** @type {Map<string, Promise<Reading>>} By URL. */
  #readings = new Map();
  /** @type {Reading | undefined} */
  #latest;
  /** @type {(() => void)[]} */
  #listeners = [];
  /** Changes are made in turn, since each may have to wait for the reading of the one before. */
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

  /** Of the URL's filter, once it is known. */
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
   * It fails only if the server gives no verdict.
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
        return { ...empty, clauses: (await getJson(url)).clauses.map(fromServer) };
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
   * Changes what the filter chooses of one column in one way. Typed text is applied first.
   * @param {Field} field
   * @param {keyof Choice} way
   * @param {(choice: Choice) => Choice} change
   * @param {{gesture?: unknown} & Partial<Values>} [along] Other settings that change with it.
   */
  choose(field, way, change, { gesture, ...along } = {}) {
    return this.#inTurn(async () => {
      await this.#applyDraft();
      while (!this.reading) await this.#readCurrent();
      const { build, text, clauses: old, problem } = this.reading;
      if (problem) this.draft ??= { text, problem };
      const { choice, others } = split(old, field.name, way);
      const clauses = [...others, ...write(field, change(choice))];
      // The controls need not wait to hear what was just written.
      this.#latest = { build, text: join(clauses), clauses, problem: "" };
      this.settings.update({ filter: join(clauses), ...along }, gesture);
    });
  }

  /** @param {string} text What is in the box now. */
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
