/**
 * @file Starts a published page. It is in the page itself, and imports nothing, since a page that is opened
 * from disk can fetch nothing. It reads the page's parts, and unpacks the other modules from one of them.
 */

/** @typedef {(name: string, range?: [number, number]) => Promise<Uint8Array<ArrayBuffer>>} Read */

const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @type {Read} A part of one file is in base64, of which any four characters are three bytes. */
async function readEmbedded(name, [start, length] = [0, Infinity]) {
  const text = document.getElementById(name)?.textContent ?? "";
  const skipped = start % 3;
  const wanted = text.slice(((start - skipped) / 3) * 4, Math.ceil((start + length) / 3) * 4);
  const letters = atob(wanted).slice(skipped, skipped + length);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}

/** @type {Read} */
async function readBeside(name, range) {
  if (location.protocol === "file:")
    throw new Error("It needs a web host. To open a map from disk, publish it as one .html file.");
  const headers = range && { Range: `bytes=${range[0]}-${range[0] + range[1] - 1}` };
  const response = await fetch(data.files[name], { headers });
  if (!response.ok)
    throw new Error(`The host gave status ${response.status} for ${data.files[name]}.`);
  if (range && response.status !== 206) {
    response.body?.cancel();
    throw new Error(
      "This host does not answer range requests. Move the folder to one that does, or publish the map as one .html file.",
    );
  }
  return new Uint8Array(await response.arrayBuffer());
}

/** @param {Uint8Array<ArrayBuffer>} gzipped */
function unzip(gzipped) {
  return new Response(new Blob([gzipped]).stream().pipeThrough(new DecompressionStream("gzip")));
}

/** @param {unknown} error */
function showStill(error) {
  const why = error instanceof Error ? error.message : String(error);
  const notice = Object.assign(document.createElement("p"), { className: "surface" });
  notice.textContent = `This is only a picture of the map. ${why}`;
  document.getElementById("notices")?.replaceChildren(notice);
  document.getElementById("still")?.removeAttribute("hidden");
}

/** @typedef {{read: Read, unzip: typeof unzip}} Parts */

try {
  const read = data.files ? readBeside : readEmbedded;
  /** @type {[string, string][]} */
  const modules = await unzip(await read("code.bin")).json();
  /** @type {Record<string, string>} */
  const urls = {};
  for (const [path, text] of modules) {
    const linked = text.replace(/"module:(.+?)";/g, (_, imported) => `"${urls[imported]}";`);
    const type = path.endsWith(".css") ? "text/css" : "text/javascript";
    urls[path] = URL.createObjectURL(new Blob([linked], { type }));
  }
  // MapLibre's sheet goes first, so that the page's own rules win.
  const sheet = Object.assign(document.createElement("style"), { textContent: modules[0][1] });
  document.head.prepend(sheet);
  const { show } = await import(urls["published/page.js"]);
  await show(data, { read, unzip }, urls["maplibre-gl-worker.mjs"]);
} catch (error) {
  showStill(error);
}

export {};
