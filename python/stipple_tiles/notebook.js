/** @file Runs in a notebook's output. It finds a way to the explorer's server, or shows the saved page. */

/* exported showExplorer */

/**
 * @typedef {object} Explorer
 * @property {string} id The element that holds its frame.
 * @property {string[]} known The roots that the kernel was told of.
 * @property {string} direct The root on the kernel's own machine.
 * @property {number} port
 * @property {string} path The page, from a root.
 * @property {string} build The map's build, which tells this server from a later one on the same port.
 * @property {string} page The published page, or nothing.
 */

/** @param {Explorer} explorer */
async function showExplorer({ id, known, direct, port, path, build, page }) {
  const PATIENCE_MS = 6000;
  const frame = document.getElementById(id)?.querySelector("iframe");
  if (!frame) return;
  frame.style.visibility = "hidden";

  const colab = /** @type {any} */ (window).google?.colab?.kernel;
  const config = document.getElementById("jupyter-config-data")?.textContent;
  const base = config ? JSON.parse(config).baseUrl : document.body.dataset.baseUrl;
  const roots = [...known, ...(base ? [`${base}proxy/${port}/`] : []), direct];
  if (colab?.accessAllowed) {
    const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
    const root = await Promise.race([colab.proxyPort(port), late]).catch(() => undefined);
    if (root) roots.unshift(root.replace(/\/?$/, "/"));
  }

  for (const root of new Set(roots)) {
    const url = new URL(root + path, document.baseURI);
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const asked = fetch(new URL("build", url), { signal, cache: "no-store" });
    const answer = await asked.then((response) => response.json()).catch(() => undefined);
    if (answer?.build !== build) continue;
    if (frame.src !== url.href) frame.src = url.href;
    frame.style.visibility = "";
    return;
  }

  const why = document.createElement("p");
  why.style.cssText = "margin: 0 0 4px; font: 12px system-ui, sans-serif; opacity: 0.75";
  why.textContent =
    `${page ? "This is a saved copy of the map. " : ""}The explorer's server cannot be reached. ` +
    "If its kernel has stopped, run the cell again. If the kernel is on another machine, install " +
    "jupyter-server-proxy there, or give explore() a public_url.";
  frame.before(why);
  if (page) frame.srcdoc = page;
  else frame.remove();
  frame.style.visibility = "";
}
