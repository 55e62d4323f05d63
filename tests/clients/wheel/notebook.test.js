// The Python package in a real kernel. The first `python` on the PATH must be able to import it.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { drawn, says } from "../explorer.js";
import {
  ROOT,
  eventually,
  freePort,
  launch,
  scratch,
  vividShare,
  writePoints,
} from "../harness.js";

test("a notebook shows the explorer however it is reached, and keeps a map once its kernel has gone", async (t) => {
  const [folder, port, browser] = [scratch(), await freePort(), await launch()];
  const shops = writePoints(join(folder, "shops.csv"), 3000, 1);
  const notebook = spawn(
    "python",
    [join(ROOT, "tests/python/run_notebook.py"), shops, folder, port],
    {
      stdio: ["pipe", "pipe", "inherit"],
      env: { ...process.env, TMPDIR: scratch() },
    },
  );
  t.after(() => notebook.stdin.end());
  const lines = createInterface(notebook.stdout)[Symbol.asyncIterator]();
  const [, explored, rendered] = JSON.parse((await lines.next()).value);
  assert.match(explored.map(({ text }) => text).join(""), /100%/);
  assert.ok(rendered.at(-1).data["image/png"].startsWith("iVBOR"));
  const { "text/html": html, "image/jpeg": picture } = explored.at(-1).data;
  assert.ok(picture.startsWith("/9j/"));
  const direct = `http://127.0.0.1:${/proxy\/(\d+)\//.exec(html)[1]}`;

  /** Opens a page that can reach only `origins`, and gives the frame of its map once that is drawn. */
  async function open(origins, url, show = () => {}) {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 } });
    t.after(() => context.close());
    const isBlocked = ({ origin, protocol }) => protocol !== "file:" && !origins.includes(origin);
    await context.route(isBlocked, (route) => route.abort());
    const page = await context.newPage();
    await page.goto(url);
    await show(page);
    await eventually("the frame has a map", () =>
      page
        .frames()
        .at(-1)
        .evaluate(() => Boolean(window.stippleMap)),
    );
    assert.ok((await drawn(page.frames().at(-1))).length > 100);
    return page;
  }

  const hub = `http://127.0.0.1:${port}`;
  await eventually("Jupyter answers", () => fetch(`${hub}/user/reader/api`));
  const withOutput = (page) => page.setContent(html);
  const proxied = await open([hub], `${hub}/user/reader/?token=secret`, withOutput);
  assert.match(proxied.frames()[1].url(), /\/user\/reader\/proxy\/\d+\/maps\//);
  assert.ok((await vividShare(proxied, "notebook")) > 0.005);
  await proxied.close();

  const local = await open([direct], `${direct}/health`, withOutput);
  assert.ok(local.frames()[1].url().startsWith(direct));
  const told = local.waitForResponse(
    (answer) => answer.request().postData()?.includes("cafe") ?? false,
  );
  await local.frames()[1].getByLabel("The filter as text").fill("kind = 'cafe'");
  await local.keyboard.press("Enter");
  await told;
  await local.close();
  notebook.stdin.write("\n");
  assert.equal(
    Number((await lines.next()).value),
    readFileSync(shops, "utf8").match(/cafe/g).length,
  );
  await eventually("the server stops", () =>
    fetch(direct).then(
      () => false,
      () => true,
    ),
  );

  const saved = await open([], pathToFileURL(join(folder, "saved.html")).href);
  await says(saved, "body", /saved copy of the map/);
  await says(saved.frames().at(-1), "h1", /Shops/);
  await saved.locator("iframe").scrollIntoViewIfNeeded();
  assert.ok((await vividShare(saved, "notebook-saved")) > 0.005);
});
