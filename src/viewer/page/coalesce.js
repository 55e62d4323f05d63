/** @file Keeps a burst of changes from becoming a queue of requests. */

/** An outdated run may go on for this long before it is aborted, so that a drag still shows some frames. */
const PATIENCE_MS = 1000;

/**
 * Makes a function that runs `work`, one run at a time. Calls made during a run share a single further
 * run. Every call returns a promise that resolves when the last run ends.
 * @param {(outdated: AbortSignal) => Promise<unknown>} work
 * @param {(error: unknown) => void} onError
 * @param {() => unknown} [goal] What a run that began now would ask for. A slow run is aborted once
 *   that has changed.
 * @returns {() => Promise<void>}
 */
export function coalesce(work, onError, goal = () => null) {
  /** @type {Promise<void> | undefined} */
  let running;
  let isDue = false;
  async function run() {
    while (isDue) {
      isDue = false;
      const controller = new AbortController();
      const own = goal();
      const abortIfOutdated = () => isDue && goal() !== own && controller.abort();
      const timer = setInterval(abortIfOutdated, PATIENCE_MS);
      // The wait lets `running` be set before `work` can call this function again.
      await Promise.resolve(controller.signal)
        .then(work)
        .catch((error) => controller.signal.aborted || onError(error));
      clearInterval(timer);
    }
    running = undefined;
  }
  return () => {
    isDue = true;
    return (running ??= run());
  };
}
