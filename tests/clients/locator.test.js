// docs/locator.md, run as it is but for its hosts: Postgres, the follower, the server, nginx and a page.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";

import { explore } from "./explorer.js";
import { ROOT, STIPPLE, daemon, eventually, freePort, launch, run } from "./harness.js";
import { scratch, start, stipple, visit } from "./harness.js";
import { host } from "./libraries.js";
import { nginx } from "./nginx.js";

const PYTHON = join(ROOT, "target/ci/venv/bin/python");
/** The recipe's interval, and the five seconds that a change may take beyond it. */
const DEADLINE_MS = 2000 + 5000;

const databaseFolder = mkdtempSync(join(tmpdir(), "stipple-"));
const database = (verb) =>
  run(PYTHON, join(ROOT, "tests/oracles/database.py"), databaseFolder, verb).trim();
const databaseUrl = database("start");
after(() => (database("stop"), rmSync(databaseFolder, { recursive: true })));
const sql = (text) => run("psql", databaseUrl, "-XAtq", "-v", "ON_ERROR_STOP=1", "-c", text);

const port = await freePort();
const root = `http://127.0.0.1:${port}/tiles`;
const recipe = readFileSync(join(ROOT, "docs/locator.md"), "utf8")
  .replaceAll("https://example.org/tiles", root)
  .replace("postgresql://db.example.org/shop", databaseUrl.replace(/:[^:]*@/, "@"));
const block = (language) => recipe.split(`\`\`\`${language}\n`)[1].split("```")[0];
const [build, serve] = block("sh")
  .trim()
  .split("\n")
  .map((line) => line.replaceAll('"', "").split(" ").slice(1));

const folder = scratch();
chmodSync(folder, 0o755);
process.chdir(folder);
mkdirSync("tiles");
writeFileSync("secret.txt", run("openssl", "rand", "-hex", "32"));
sql(block("sql"));
sql(`INSERT INTO shops SELECT n, chain || ' ' || n, chain, ST_Point(13 + n % 10 * 0.1, 52 + n / 10 * 0.1, 4326)
  FROM generate_series(1, 60) n, LATERAL (SELECT CASE n % 3 WHEN 0 THEN 'O''Berg' ELSE 'Aldo' END AS chain) own`);

const env = { ...process.env, PGPASSWORD: decodeURIComponent(new URL(databaseUrl).password) };
const follower = spawn(STIPPLE, build, { env });
const ended = once(follower, "exit");
after(() => (follower.kill(), ended));
let said = "";
for (const stream of [follower.stdout, follower.stderr])
  stream.on("data", (text) => (said += text));
await eventually("the first build ends", () => said.includes("following"));

const server = await start(...serve, "--log", "requests");
const site = readFileSync(join(ROOT, "config/nginx.conf"), "utf8").replace(
  /808[12]/g,
  new URL(server.url).port,
);
await daemon(`${root}/health`, ...nginx(folder, site, port));
const urlFor = (chain) =>
  run(PYTHON, "-c", `${block("python")}\nprint(map_url(${JSON.stringify(chain)}))`).trim();
const browser = await launch();
const pages = await host(folder);

/** Counts the frames from now on in which the map has no shop, and gives the ids of those that it has. */
function watch(page, variable) {
  return page.evaluateHandle((variable) => {
    const map = window[variable];
    const shops = () => map.queryRenderedFeatures().filter(({ source }) => source === "stipple");
    const seen = { frames: 0, blank: 0, ids: () => [...new Set(shops().map(({ id }) => id))] };
    map.on("render", () => (seen.frames++, (seen.blank += shops().length === 0)));
    return seen;
  }, variable);
}

const idsOn = (seen) => seen.evaluate((seen) => seen.ids());

test("two customers in turn each get their own rows from the cache", async () => {
  const routes = [
    "rows.csv",
    "style.json",
    "points/0/0/0.mvt",
    "vector.json",
    "stats?columns=chain,name",
    "",
  ];
  const hits = [];
  for (const [chain, other, count] of [1, 2].flatMap(() => [
    ["Aldo", "Berg", 40],
    ["O'Berg", "Aldo", 20],
  ])) {
    const url = urlFor(chain);
    for (const route of routes) {
      const answer = await fetch(`${url}/${route}`);
      assert.equal(answer.status, 200, route);
      assert.ok(!(await answer.text()).includes(other), route);
      if (route.endsWith("mvt")) hits.push(answer.headers.get("x-cache"));
    }
    assert.equal((await (await fetch(`${url}/count`)).json()).count, count);
    const headers = { authorization: `Bearer ${url.split("/").at(-3)}` };
    const tile = await (await fetch(`${root}/maps/shops/points/0/0/0.mvt`, { headers })).text();
    assert.ok(tile.includes(chain) && !tile.includes(other));
  }
  assert.deepEqual(hits, ["MISS", "MISS", "HIT", "HIT"]);
  assert.equal((await fetch(`${root}/maps/shops/points/0/0/0.mvt`)).status, 401);
});

test("the cache stops answering when the token expires", async () => {
  const link = ["link", "shops", "--secret-file", "secret.txt", "--public-url", root];
  const tile = `${stipple(...link, "--expires", "3s").trim()}0/0/0.mvt`;
  await fetch(tile);
  assert.equal((await fetch(tile)).headers.get("x-cache"), "HIT");
  await setTimeout(5000);
  assert.equal((await fetch(tile)).status, 401);
});

test("a change shows on the recipe's page and in the explorer, also after Postgres has been away", async (t) => {
  const url = urlFor("Aldo");
  const page = await visit(t, browser, `${pages.url}/MapLibre`, {
    allowed: [new URL(root).origin],
    viewport: { width: 700, height: 600 },
  });
  await page.evaluate(
    `(async (url) => { ${block("js")}; window.map = map; await map.once("idle"); })("${url}").then(() => 0)`,
  );
  await page.evaluate(() =>
    window.map
      .jumpTo({ center: [13.5, 52.3], zoom: 7 })
      .once("idle")
      .then(() => 0),
  );
  const explorer = await explore(t, browser, `${url}/#type=scatter`, {
    viewport: { width: 900, height: 600 },
  });
  const referrers = [];
  explorer.on("request", (request) =>
    referrers.push(
      request.allHeaders().then(
        (all) => all.referer,
        () => {},
      ),
    ),
  );
  const both = [await watch(page, "map"), await watch(explorer, "stippleMap")];
  const shows = async (id, isThere) =>
    (await Promise.all(both.map(idsOn))).every(
      (ids) => ids.includes(id) === isThere && ids.length > 30,
    );
  await eventually("the shops are drawn", () => shows(1, true));

  const written = statSync("tiles/shops.mbtiles").mtimeMs;
  await setTimeout(2500);
  assert.equal(statSync("tiles/shops.mbtiles").mtimeMs, written);
  for (const [id, chain] of [
    [33, "Aldo"],
    [1, "Other"],
  ]) {
    sql(`UPDATE shops SET chain = '${chain}' WHERE id = ${id}`);
    const began = Date.now();
    await eventually("the change shows", () => shows(id, chain === "Aldo"));
    t.diagnostic(`a change showed after ${Date.now() - began} ms`);
    assert.ok(Date.now() - began < DEADLINE_MS);
  }

  sql("INSERT INTO shops VALUES (100, 'Before', 'Aldo', 'POINT(13.55 52.25)')");
  database("stop");
  await eventually("the follower misses the database", () => said.includes("Trying again"));
  database("start");
  sql("INSERT INTO shops VALUES (101, 'After', 'Aldo', 'POINT(13.45 52.35)')");
  await eventually("both rows show", async () => (await shows(100, true)) && shows(101, true));

  for (const seen of both) {
    const { frames, blank } = await seen.evaluate(({ frames, blank }) => ({ frames, blank }));
    assert.ok(frames > 3 && blank === 0, `${blank} of ${frames} frames were blank`);
  }
  const { x, y } = await page.evaluate(() => window.map.project([13.45, 52.35]));
  await page.mouse.click(x, y);
  await page.getByText(/^After, /).waitFor();
  assert.ok(referrers.length > 3);
  assert.deepEqual((await Promise.all(referrers)).filter(Boolean), []);
  const logs = said + server.log + readFileSync("access.log", "utf8");
  assert.ok(!logs.includes("hush") && !logs.includes(url.split("/").at(-3).split(".")[2]));
});
