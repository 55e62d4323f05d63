/** @file The one thing that the browser remembers: whether the reader wants the online basemap. */

const KEY = "stipple:online-basemap";

/** @returns {boolean | undefined} Undefined if the reader has not said, or storage is unavailable. */
export function wantsStreets() {
  try {
    const answer = localStorage.getItem(KEY);
    return answer === null ? undefined : answer === "yes";
  } catch {
    return undefined;
  }
}

/** @param {boolean} isWanted */
export function rememberStreets(isWanted) {
  try {
    localStorage.setItem(KEY, isWanted ? "yes" : "no");
  } catch {
    // The reader will be asked again on the next visit.
  }
}
