// Published pages in Chromium, from nginx under a prefix and from disk, with every other host blocked.

import assert from "node:assert/strict";
import { once } from "node:events";
import { chmodSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";

import { PNG } from "../../tools/npm/formats.js";
import { assertAccessible, drawn, explore, press, says } from "./explorer.js";
import {
  PICTURES,
  daemon,
  freePort,
  launch,
  realFile,
  scratch,
  settled,
  start,
  stipple,
  visit,
} from "./harness.js";

assert.ok(process.env.STIPPLE_MILLION, "STIPPLE_MILLION must name the 1M table");
const [stores, site] = [scratch(), scratch()];
const store = (name) => join(stores, `${name}.mbtiles`);
const build = (name, ...args) => stipple("build", ...args, "--lean", "-o", store(name));
const publish = (name, output, ...flags) =>
  stipple("publish", store(name), join(site, output), ...flags);
const AMENITIES = realFile("osm_vancouver_amenities.json.gz");
build(
  "chicago",
  realFile("chicago_assaults.csv.gz"),
  "--areas",
  realFile("chicago_communities.zip"),
);
build("vancouver", AMENITIES);
build("million", process.env.STIPPLE_MILLION, "--layers", "points");

const port = await freePort();
chmodSync(site, 0o755);
const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
  (kind) => `${kind}_temp_path ${stores}/${kind};`,
);
writeFileSync(
  join(stores, "nginx.conf"),
  `daemon off; pid ${stores}/nginx.pid; events {}
   http { access_log off; ${temporary.join(" ")} types { text/html html; }
     server { listen 127.0.0.1:${port}; location /news/2026/ { alias ${site}/; } } }`,
);
const HOST = `http://127.0.0.1:${port}/news/2026/`;
await daemon(HOST, "nginx", "-e", "stderr", "-c", join(stores, "nginx.conf"));
const [server, browser] = [await start("serve", stores), await launch()];
const PHONE = { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true };
const urlOf = (output) =>
  output.endsWith(".html") ? pathToFileURL(join(site, output)).href : `${HOST}${output}/`;

/** The pixels around a place, at a zoom. */
async function pixelsAt(page, center, zoom) {
  await page.evaluate((camera) => void window.stippleMap.jumpTo(camera), { center, zoom });
  await settled(page);
  const [x, y] = await middleOf(page);
  const clip = { x: Math.round(x) - 120, y: Math.round(y) - 120, width: 240, height: 240 };
  return PNG.sync.read(await page.screenshot({ clip })).data;
}

async function middleOf(page) {
  const { x, y, width, height } = await page.locator("#map canvas").boundingBox();
  return [x + width / 2, y + height / 2];
}

/** Gives both maps the same size, and holds the page's colours and legend against the explorer's. */
async function assertLikeExplorer(t, page, path, center, zoom) {
  const explorer = await explore(t, browser, `${server.url}/maps/${path}`);
  const both = [];
  for (const each of [page, explorer]) {
    await each.evaluate(() => {
      Object.assign(document.getElementById("map").style, {
        position: "absolute",
        width: "900px",
        height: "600px",
      });
      window.stippleMap.resize();
    });
    await pixelsAt(each, center, zoom);
    // The labels' typefaces differ.
    await each.evaluate(() => {
      for (const { id, type } of window.stippleMap.getStyle().layers)
        if (type === "symbol") window.stippleMap.setLayoutProperty(id, "visibility", "none");
    });
    both.push(await pixelsAt(each, center, zoom));
  }
  const differing = both[0].filter((value, i) => Math.abs(value - both[1][i]) > 24).length;
  assert.ok(differing < 0.02 * both[0].length, `${differing} values differ`);
  assert.ok(new Set(both[0]).size > 20);
  assert.equal(
    await page.locator("#legend").textContent(),
    await explorer.locator("#legend").textContent(),
  );
}

async function cardAt(page, center, zoom, heading) {
  await pixelsAt(page, center, zoom);
  await page.mouse.click(...(await middleOf(page)));
  await says(page, "#details", heading);
  const [terms, values] = await Promise.all(
    ["dt", "dd"].map((tag) => page.locator(`#details ${tag}`).allTextContents()),
  );
  return Object.fromEntries(terms.map((term, i) => [term, values[i]]));
}

async function photograph(t, output, name) {
  for (const [device, options] of Object.entries({ desktop: {}, phone: PHONE })) {
    const page = await explore(t, browser, urlOf(output), options);
    await page.screenshot({ path: join(PICTURES, `published-${name}-${device}.png`) });
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    await assertAccessible(page);
  }
}

for (const ending of ["", ".html"]) {
  const form = ending ? "one file" : "a folder";

  test(`Chicago's rates, as ${form}`, async (t) => {
    const output = `rates${ending}`;
    publish(
      "chicago",
      output,
      "--by",
      "count",
      "--per",
      "POP2010",
      "--types",
      "areas,hexbin",
      "--title",
      "Assaults in Chicago",
    );
    const page = await explore(t, browser, urlOf(output));
    await assertLikeExplorer(
      t,
      page,
      "chicago/?type=areas&by=count&per=POP2010",
      [-87.66, 41.8],
      10,
    );
    const { features } = await (
      await fetch(`${server.url}/maps/chicago/areas.geojson?by=count&per=POP2010`)
    ).json();
    const loop = features.find(({ properties }) =>
      Object.values(properties).includes("LOOP"),
    ).properties;
    const card = await cardAt(page, [-87.63, 41.878], 11, /LOOP/);
    const number = (text) => Number(text.replaceAll(",", ""));
    assert.deepEqual([card.Points, card.POP2010].map(number), [loop.point_count, loop.POP2010]);
    await press(page, "Hexagons");
    await says(page, "#legend", /hexagon/);
    assert.ok(
      (await drawn(page)).filter(({ sourceLayer }) => sourceLayer === "hexbins").length > 20,
    );
    if (ending) await photograph(t, output, "rates");
  });

  test(`Vancouver's points, as ${form}`, async (t) => {
    const output = `amenities${ending}`;
    publish("vancouver", output, "--type", "scatter");
    assert.ok(
      ending
        ? statSync(join(site, output)).size < 5e6
        : readdirSync(join(site, output)).length < 10,
    );
    const page = await explore(t, browser, urlOf(output));
    await assertLikeExplorer(t, page, "vancouver/?type=scatter", [-123.12, 49.28], 13);
    const rows = gunzipSync(readFileSync(AMENITIES))
      .toString()
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const isAlone = (row) =>
      rows.every(
        (other) => other === row || Math.hypot(other.lon - row.lon, other.lat - row.lat) > 5e-4,
      );
    for (const row of rows
      .filter(({ name }, i) => i % 97 === 0 && name)
      .filter(isAlone)
      .slice(0, 4)) {
      const card = await cardAt(page, [row.lon, row.lat], 16, new RegExp(row.amenity));
      assert.deepEqual([card.name, card.amenity], [row.name, row.amenity]);
    }
    if (ending) await photograph(t, output, "amenities");
  });

  test(`a million dots, as ${form}`, async (t) => {
    const output = `million${ending}`;
    // A folder's deeper zooms would only take time.
    publish("million", output, "--type", "dots", ...(ending ? [] : ["--max-zoom", "6"]));
    const page = await explore(t, browser, urlOf(output));
    if (!ending) {
      const fetched = await page.evaluate(() =>
        performance.getEntries().reduce((sum, { transferSize = 0 }) => sum + transferSize, 0),
      );
      t.diagnostic(`the first view fetched ${fetched} bytes`);
      assert.ok(fetched > 5e5 && fetched < 1.5e6);
    }
    await assertLikeExplorer(t, page, "million/?type=dots", [10, 50], 4);
    const lines = readFileSync(process.env.STIPPLE_MILLION, "utf8").split("\n", 4).slice(1);
    for (const [id, lon, lat, name, category, rating, price] of lines.map((line) =>
      line.split(","),
    )) {
      await cardAt(page, [+lon, +lat], 7, /Place/);
      const records = page.locator("#details .records");
      const own = records.getByRole("button", { name: new RegExp(`^${name} `) });
      if (await records.isVisible()) await own.click();
      await says(page, "#details h2", new RegExp(`^${name}$`));
      const due = ending ? [name, category] : [id, name, category, rating, price];
      assert.deepEqual(await page.locator("#details dd").allTextContents(), due);
    }
    if (!ending) await photograph(t, output, "million");
  });
}

test("markup in a title or a cell stays text", async (t) => {
  const markup = `</script><!--slot:data--><img src=x onerror="document.title='run'">`;
  const cell = `"${markup.replaceAll('"', '""')}"`;
  writeFileSync(
    join(stores, "odd.csv"),
    `lon,lat,name,<b>,big\n10,50,${cell},${cell},9007199254740993\n11,51,b,c,1\n`,
  );
  build("odd", join(stores, "odd.csv"), "--attribution", markup);
  publish(
    "odd",
    "odd.html",
    "--type",
    "scatter",
    "--title",
    markup,
    "--subtitle",
    markup,
    "--legend",
    markup,
  );
  const page = await explore(t, browser, urlOf("odd.html"));
  assert.deepEqual(await cardAt(page, [10, 50], 9, /img/), {
    name: markup,
    "<b>": markup,
    big: "9007199254740993",
  });
  assert.equal(await page.title(), markup);
  for (const part of ["h1", "#subtitle", "footer"])
    assert.ok((await page.locator(part).textContent()).includes(markup));
  assert.equal(await page.locator("img, b").count(), 1);
});

test("a page fits an article's frame, and a host with no ranges is named", async (t) => {
  publish("vancouver", "small", "--type", "hexbin", "--public-url", "https://example.org/small");
  const html = readFileSync(join(site, "small/index.html"), "utf8");
  const [, picture] = /og:image" content="https:..example.org.small.(.+?)"/.exec(html);
  assert.equal(readFileSync(join(site, "small", picture)).readUInt16BE(), 0xffd8);

  writeFileSync(
    join(site, "article.html"),
    `<link rel=icon href=data:,><p style="height: 100px">News</p><iframe src="small/" width=640 height=420></iframe><p style="height: 2000px">`,
  );
  const article = await visit(t, browser, `${HOST}article.html`);
  assert.ok((await drawn(article.frames()[1])).length > 20);
  await article.screenshot({
    path: join(PICTURES, "published-frame.png"),
    clip: { x: 0, y: 100, width: 680, height: 480 },
  });
  await article.mouse.move(200, 350);
  await article.mouse.wheel(0, 200);
  await article.waitForFunction(() => scrollY > 0);

  const plain = createServer(({ url }, to) =>
    to.end(readFileSync(join(site, "small", url.replace(/\/$/, "index.html")))),
  );
  await once(plain.listen(0, "127.0.0.1"), "listening");
  t.after(() => plain.close().closeAllConnections());
  for (const [url, why] of [
    [`http://127.0.0.1:${plain.address().port}/`, /range requests/],
    [pathToFileURL(join(site, "small/index.html")).href, /needs a web host/],
  ]) {
    const page = await visit(t, browser, url);
    await says(page, "#notices", why);
    await page.waitForFunction(() => document.querySelector("#still img").naturalWidth === 1200);
  }
});
