/**
 * @file Polls the server. It detects new builds, shows a notice while the server is unreachable or a
 * request has failed, and retries failed work.
 */

import { getJson } from "./api.js";
import { coalesce } from "./coalesce.js";
import { fetchDescription } from "./description.js";
import { messageOf, notify } from "./dom.js";

/** @import { Page } from "../types.js" */

const POLL_MS = 2000;
/** A poll may have to wait for one of the browser's few connections, behind slow tiles. */
const POLL_TIMEOUT_MS = 10_000;
/** The delay before a retry starts at `first`, and doubles up to `longest`. */
const RETRY_MS = { first: 400, longest: 30_000 };

const AWAY = "The server is not answering, so this map may be incomplete or out of date.";
const GONE = "The server no longer has this map, so it may be incomplete or out of date.";
const EXPIRED =
  "This link has expired, so the map may be incomplete or out of date. Ask for a new one.";

/** Fires `build` when `page` has changed, and `back` when the server answers again after an outage. */
export class Connection extends EventTarget {
  /** @type {Set<() => unknown>} */
  #failed = new Set();
  #isAway = false;
  #retryMs = RETRY_MS.first;
  #retryAt = 0;
  #timer = 0;
  #poll = coalesce(
    () => this.#ask(),
    (error) => this.#goAway(error),
  );

  /** @param {Page} page */
  constructor(page) {
    super();
    /** The description of the newest build that the server has reported. */
    this.page = page;
    this.#pollIn(POLL_MS);
    document.addEventListener("visibilitychange", () => this.#pollIn(0));
  }

  /**
   * @param {() => unknown} work Called again once the server is known to answer.
   * @param {unknown} error Why the work failed.
   */
  retry(work, error) {
    if (this.#failed.size === 0) {
      this.#retryAt = Date.now() + this.#retryMs;
      this.#pollIn(RETRY_MS.first);
    }
    this.#failed.add(work);
    if (this.#isAway) return;
    const why = messageOf(error).replace(/\.$/, "");
    notify("server", `Part of this map could not be loaded (${why}). Trying again…`);
  }

  /** @param {number} delay In milliseconds. */
  #pollIn(delay) {
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => document.hidden || this.#poll(), delay);
  }

  async #ask() {
    const signal = AbortSignal.timeout(POLL_TIMEOUT_MS);
    const { build } = await getJson("build", { signal, cache: "no-store" });
    const isNew = build !== this.page.build;
    if (isNew) this.page = await fetchDescription({ id: this.page.id, build }, signal);
    const wasAway = this.#isAway;
    this.#isAway = false;
    if (isNew || wasAway || this.#failed.size === 0) {
      notify("server", "");
      this.#retryMs = RETRY_MS.first;
      this.#retryAt = 0;
    }
    this.#pollIn(this.#failed.size ? POLL_MS / 2 : POLL_MS);
    if (isNew) this.dispatchEvent(new Event("build"));
    if (wasAway) this.dispatchEvent(new Event("back"));
    if (this.#failed.size === 0 || Date.now() < this.#retryAt) return;
    this.#retryMs = Math.min(2 * this.#retryMs, RETRY_MS.longest);
    const failed = [...this.#failed];
    this.#failed.clear();
    for (const work of failed) work();
  }

  /** @param {unknown} error */
  #goAway(error) {
    this.#isAway = true;
    const status = error instanceof Error && error.cause;
    notify("server", status === 401 ? EXPIRED : `${status === 404 ? GONE : AWAY} Trying again…`);
    this.#pollIn(POLL_MS / 2);
  }
}
