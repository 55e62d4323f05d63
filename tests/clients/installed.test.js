// A binary has all that it needs inside it. .ci/install runs this on binaries that it has installed.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { basename, join } from "node:path";
import { after, test } from "node:test";

import { drawn, explore } from "./explorer.js";
import { ROOT, launch, run, scratch, start, vividShare } from "./harness.js";

const CDN = "cdn.jsdelivr.net";
const lacksMapLibre = Boolean(process.env.STIPPLE_WITHOUT_MAPLIBRE);

/** Serves MapLibre on loopback, and gives the flags that send Chromium there instead of the CDN. */
async function standIn(asked) {
  const [key, cert] = ["key", "cert"].map((name) => join(scratch(), name));
  const request = `req -x509 -newkey rsa:2048 -nodes -subj /CN=${CDN}`.split(" ");
  run("openssl", ...request, "-keyout", key, "-out", cert);
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (from, to) => {
    const file = basename(from.url.split("?")[0]);
    asked.push(file);
    to.setHeader("Access-Control-Allow-Origin", "*");
    to.setHeader("Content-Type", file.endsWith(".css") ? "text/css" : "text/javascript");
    to.end(readFileSync(join(ROOT, "tools/node_modules/maplibre-gl/dist", file)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  after(() => (server.closeAllConnections(), server.close()));
  const rule = `MAP ${CDN} 127.0.0.1:${server.address().port}`;
  return [`--host-resolver-rules=${rule}`, "--ignore-certificate-errors"];
}

const asked = [];
const [demo, browser] = [await start("demo"), await launch(...(await standIn(asked)))];

test("the demo draws its shapes and letters them", async (t) => {
  const allowed = lacksMapLibre ? [`https://${CDN}`] : [];
  const page = await explore(t, browser, `${demo.url}/maps/demo/?type=shapes`, { allowed });
  assert.ok((await vividShare(page, "installed")) > 0.002);
  assert.ok((await drawn(page)).some(({ sourceLayer }) => sourceLayer === "shape_labels"));
  assert.equal(new Set(asked).size, lacksMapLibre ? 3 : 0);

  const glyphs = await fetch(`${demo.url}/fonts/Inter Bold/0-255.pbf`);
  assert.ok((await glyphs.arrayBuffer()).byteLength > 50_000);
});
