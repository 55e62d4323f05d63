// The example configurations, run as they are but for their ports and folders.

import assert from "node:assert/strict";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { ROOT, daemon, eventually, freePort, launch, scratch, settled } from "./harness.js";
import { start, stipple, visit, vividShare, writePoints } from "./harness.js";
import { nginx } from "./nginx.js";

const PROXIES = {
  nginx: (folder, example, port) => nginx(folder, example("nginx.conf"), port),
  varnish(folder, example, port) {
    writeFileSync(join(folder, "varnish.vcl"), example("varnish.vcl"));
    const files = ["-n", join(folder, "varnish"), "-f", join(folder, "varnish.vcl")];
    return ["varnishd", "-F", "-j", "none", "-T", "none", "-a", `127.0.0.1:${port}`, ...files];
  },
};

const browser = await launch();

for (const [name, command] of Object.entries(PROXIES)) {
  test(`behind ${name}, under a prefix, with two replicas`, async (t) => {
    const folder = scratch();
    chmodSync(folder, 0o755);
    const build = (seed) => {
      const points = writePoints(join(folder, "points.csv"), 3000, seed);
      stipple("build", points, "-o", join(folder, "map.mbtiles"), "--max-zoom", "10");
    };
    build(1);
    const port = await freePort();
    const root = `http://127.0.0.1:${port}/tiles`;
    const replica = () => start("serve", folder, "--public-url", root);
    const replicas = [await replica(), await replica()];
    const example = (file) =>
      readFileSync(join(ROOT, "config", file), "utf8").replace(
        /808([12])/g,
        (_, number) => new URL(replicas[number - 1].url).port,
      );
    await daemon(`${root}/health`, ...command(folder, example, port));

    let asked = 0;
    /** A query that no one has sent before goes past the cache. */
    const fresh = (url) => fetch(`${url}?${asked++}`);
    const bytes = async (answer) => (assert.equal(answer.status, 200), answer.bytes());
    const template = async () =>
      (await (await fresh(`${root}/maps/map/vector.json`)).json()).tiles[0];
    const urls = (template) =>
      ["0/0/0", "7/68/42", "8/137/84", "10/550/336"].map((id) =>
        template.replace("{z}/{x}/{y}", id),
      );
    const first = await template();

    await t.test("the second request is a hit", async () => {
      assert.ok(first.startsWith(`${root}/maps/map@`));
      for (const wanted of ["MISS", "HIT"]) {
        const answer = await fetch(urls(first)[0]);
        await bytes(answer);
        assert.equal(answer.headers.get("x-cache"), wanted);
      }
    });

    await t.test("the viewer works", async (t) => {
      const page = await visit(t, browser, `${root}/maps/map`);
      await settled(page);
      assert.ok((await vividShare(page, `behind-${name}`)) > 0.002);
    });

    await t.test("through rebuilds, a URL with a build never gives other bytes", async () => {
      const known = new Map();
      const check = async (url) => {
        for (const answer of [await fetch(url), await fresh(url), await fresh(url)]) {
          const found = await bytes(answer);
          assert.deepEqual(found, known.get(url) ?? found, url);
          known.set(url, found);
        }
      };
      let current = first;
      for (let seed = 2; seed < 6; seed++) {
        await Promise.all(urls(current).map(check));
        build(seed);
        const before = current;
        await eventually("a rebuild shows", async () => {
          current = await template();
          return !known.has(urls(current)[0]) && current !== before;
        });
        await Promise.all([...urls(current), ...known.keys()].map(check));
      }
      assert.equal(known.size, 20);
    });

    await t.test("stopping a replica fails no request", async () => {
      let going = true;
      const reader = async () => {
        while (going) await bytes(await fresh(`${root}/maps/map/7/68/42.mvt`));
      };
      const readers = Promise.all([1, 2, 3, 4].map(reader));
      const after = async (count) => {
        const goal = asked + count;
        await Promise.race([readers, eventually("requests go on", () => asked > goal)]);
      };
      try {
        await after(200);
        await replicas[0].stop();
        await after(500);
      } finally {
        going = false;
      }
      await readers;
    });
  });
}

test("two filters give different tiles through a cache that drops the query", async () => {
  const folder = scratch();
  chmodSync(folder, 0o755);
  const points = writePoints(join(folder, "points.csv"), 3000, 1);
  stipple("build", points, "-o", join(folder, "map.mbtiles"), "--max-zoom", "4");
  const port = await freePort();
  const root = `http://127.0.0.1:${port}/tiles`;
  const server = await start("serve", folder, "--public-url", root);
  const example = (file) =>
    readFileSync(join(ROOT, "config", file), "utf8")
      .replace(/808[12]/g, new URL(server.url).port)
      .replace("$request_uri", "$uri");
  await daemon(`${root}/health`, ...PROXIES.nginx(folder, example, port));

  async function get(url) {
    const answer = await fetch(url);
    assert.equal(answer.status, 200);
    return [Buffer.from(await answer.arrayBuffer()).toString("hex"), answer.headers.get("x-cache")];
  }
  const tiles = new Set();
  for (const kind of ["shop", "cafe"]) {
    const query = new URLSearchParams({ filter: `kind = '${kind}'` });
    const document = await (await fetch(`${root}/maps/map/vector.json?${query}`)).json();
    const url = document.tiles[0].replace("{z}/{x}/{y}", "0/0/0");
    const [tile] = await get(url);
    assert.deepEqual(await get(url), [tile, "HIT"]);
    assert.deepEqual(await get(`${root}/maps/map/0/0/0.mvt?${query}`), [tile, "MISS"]);
    tiles.add(tile);
  }
  tiles.add((await get(`${root}/maps/map/0/0/0.mvt`))[0]);
  assert.equal(tiles.size, 3);
});
