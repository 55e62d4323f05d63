// Rebuilds under load, and builds that die.

import assert from "node:assert/strict";
import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";

import { STIPPLE, eventually, random, scratch, start, stipple, writePoints } from "./harness.js";

function built() {
  const folder = scratch();
  const [tiles, points] = [join(folder, "tiles"), join(folder, "points.csv")];
  mkdirSync(tiles);
  const store = join(tiles, "map.mbtiles");
  const build = ["build", points, "-o", store, "--max-zoom", "10"];
  writePoints(points, 2000, 0);
  stipple(...build);
  return { tiles, points, store, build };
}

test("twenty rebuilds swapped in under load fail no request", async (t) => {
  const { tiles, points, build } = built();
  const server = await start("serve", tiles, "--cache", "0");
  const get = async (url, options) => {
    const answer = await fetch(new URL(url, server.url), options);
    assert.equal(answer.status, 200, url);
    return answer;
  };
  let [going, requests] = [true, 0];
  const reader = async () => {
    for (; going; requests += 5) {
      const [template] = (await (await get("/maps/map/vector.json")).json()).tiles;
      const pinned = template.replace("{z}/{x}/{y}", "8/137/84");
      for (const url of [pinned, pinned.replace("mvt", "png"), "/maps/map/points/7"]) {
        await (await get(url)).bytes();
      }
      await (await get("/maps/map/highlight", { method: "POST", body: "{}" })).bytes();
    }
  };
  const readers = Promise.all([1, 2, 3, 4].map(reader));
  let slowest = 0;
  try {
    for (let count = 2001; count <= 2020; count++) {
      writePoints(points, count, count);
      await Promise.race([readers, promisify(execFile)(STIPPLE, build)]);
      const done = Date.now();
      const shows = async () => (await (await get("/maps")).json()).maps[0].points === count;
      await eventually("the rebuild shows", shows);
      slowest = Math.max(slowest, Date.now() - done);
    }
  } finally {
    going = false;
  }
  await readers;
  t.diagnostic(`${requests} requests; the slowest rebuild showed after ${slowest} ms`);
  assert.doesNotMatch(server.log, /WARN|ERROR/);
});

test("a build killed at any moment leaves a store that verifies", async () => {
  const { tiles, points, store, build } = built();
  writePoints(points, 60_000, 1);
  const began = Date.now();
  stipple(...build);
  const [lasts, next] = [Date.now() - began, random(12345)];
  let interrupted = 0;
  for (let seed = 2; seed < 22; seed++) {
    writePoints(points, 60_000, seed);
    const child = spawn(STIPPLE, build, { stdio: "ignore" });
    const exited = once(child, "exit");
    await setTimeout(next() * lasts);
    child.kill("SIGKILL");
    await exited;
    stipple("verify", store);
    interrupted += readdirSync(tiles).length > 1;
    assert.ok(readdirSync(tiles).length <= 2, "leftovers pile up");
  }
  assert.ok(interrupted > 0);
  stipple(...build);
  assert.deepEqual(readdirSync(tiles), ["map.mbtiles"]);
});

test("so does a build that runs out of room, whether for the store or for scratch", () => {
  const { tiles, points, store, build } = built();
  writePoints(points, 60_000, 1);
  for (const memory of ["1G", "1M"]) {
    // A limit on files' size fails a write as a full disk does, and needs no privilege.
    const limited = ["-c", 'trap "" XFSZ; ulimit -f 1000; exec "$@"', "sh", STIPPLE, ...build];
    const { status, stderr } = spawnSync("sh", [...limited, "--memory", memory]);
    assert.equal(status, 1);
    assert.match(String(stderr), /cannot write.*space/);
    stipple("verify", store);
    assert.deepEqual(readdirSync(tiles), ["map.mbtiles"]);
  }
});
