/** @file Keeps a burst of changes from becoming a queue of requests. */

/**
 * Makes a function that runs `work`, one run at a time. Calls that come during a run share one more
 * after it. Each gives a promise of the end of the last run.
 * @param {() => Promise<unknown>} work
 * @param {(error: unknown) => void} onError
 */
export function coalesce(work, onError) {
  /** @type {Promise<void> | undefined} */
  let running;
  let isDue = false;
  async function run() {
    while (isDue) {
      isDue = false;
      await work().catch(onError);
    }
    running = undefined;
  }
  return () => {
    isDue = true;
    return (running ??= run());
  };
}
