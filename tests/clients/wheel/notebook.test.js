// The Python package in a real kernel. The first `python` on the PATH must be able to import it.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";

import { drawn } from "../explorer.js";
import {
  ROOT,
  eventually,
  launch,
  scratch,
  settled,
  visit,
  vividShare,
  writePoints,
} from "../harness.js";

test("a notebook shows the map in its output, until its kernel is killed", async (t) => {
  const shops = writePoints(join(scratch(), "shops.csv"), 3000, 1);
  const notebook = spawn("python", [join(ROOT, "tests/python/notebook.py"), shops], {
    stdio: ["pipe", "pipe", "inherit"],
    env: { ...process.env, TMPDIR: scratch() },
  });
  t.after(() => notebook.stdin.end());
  const { value } = await createInterface(notebook.stdout)[Symbol.asyncIterator]().next();
  const [, explored, rendered] = JSON.parse(value);
  assert.match(explored.map(({ text }) => text).join(""), /100%/);
  assert.ok(rendered.at(-1).data["image/png"].startsWith("iVBOR"));

  const html = explored.at(-1).data["text/html"];
  const front = createServer((_, to) => to.setHeader("Content-Type", "text/html").end(html));
  await once(front.listen(0, "127.0.0.1"), "listening");
  t.after(() => (front.closeAllConnections(), front.close()));
  const { origin } = new URL(/src="(.*?)"/.exec(html)[1]);
  const url = `http://127.0.0.1:${front.address().port}/`;
  const page = await visit(t, await launch(), url, { allowed: [origin] });
  const [frame] = page.mainFrame().childFrames();
  await settled(frame);
  assert.ok((await drawn(frame)).length > 100);
  assert.ok((await vividShare(page, "notebook")) > 0.005);

  await page.goto("about:blank");
  notebook.stdin.end();
  await eventually("the server stops", () =>
    fetch(origin).then(
      () => false,
      () => true,
    ),
  );
});
