// Highlights in the explorer, and on a page of one's own, in headless Chromium.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";

import { assertAccessible, chooseType, drawn, explore, press, says } from "./explorer.js";
import { eventually, launch, realFile, scratch, start, stipple } from "./harness.js";
import { visit, vividShare } from "./harness.js";

const folder = scratch();
stipple("build", realFile("airbnb_paris.csv"), "-o", join(folder, "paris.mbtiles"));
stipple("build", realFile("climaveg.csv.gz"), "--lean", "-o", join(folder, "climate.mbtiles"));
const [server, browser] = [await start("serve", folder), await launch()];
const paris = `${server.url}/maps/paris/`;

/** Opens Paris, turns highlights on, and keeps what is posted and answered. */
async function guided(t, view, options = { reducedMotion: "reduce" }) {
  const page = await explore(t, browser, paris + view, options);
  const [posts, answers] = [[], []];
  page.on("response", async (response) => {
    if (!response.url().endsWith("/highlight")) return;
    posts.push(response.request().postDataJSON());
    answers.push(await response.json().catch(() => answers.at(-1)));
  });
  await says(page, "#highlights", /are sent to this map's server/);
  await page.getByRole("switch").check();
  await page.locator("#starts button").first().waitFor();
  return { page, posts, answers };
}

async function jump(page, center, zoom) {
  await page.evaluate((view) => void window.stippleMap.jumpTo(view), { center, zoom });
}

test("lingering over a district brings regions there, and suggestions elsewhere", async (t) => {
  const { page, answers } = await guided(t, "?type=hexbin#12/48.86/2.35");
  let turn = 0;
  await eventually("a region appears", async () => {
    await page.mouse.move(760 + 25 * Math.cos((turn += 0.7)), 250 + 25 * Math.sin(1.3 * turn));
    await page.waitForTimeout(60);
    return answers.at(-1).regions.features.length > 0;
  });
  await page.mouse.move(100, 10);
  await eventually("it is drawn", async () => (await drawn(page, "regions")).length > 0);
  const away = ({ x, y }) => Math.hypot(x - 760, y - 250);
  assert.ok((await drawn(page, "regions")).every((corner) => away(corner) < 60));
  const suggested = await drawn(page, "suggestions");
  assert.ok(suggested.length > 0 && suggested.every((point) => away(point) > 25));
  await says(page, "#suggestions", /linger/i);
  await vividShare(page, "paris-lingering");
});

test("three cheap private rooms bring a rule, which can be changed or forgotten", async (t) => {
  const { page, posts } = await guided(t, "?type=scatter#17/48.88/2.37");
  const { features } = await (await fetch(`${paris}points?bbox=2.3,48.83,2.4,48.89`)).json();
  const cheap = features.filter(
    ({ properties: p }) => p.room_type === "Private room" && p.price < 36,
  );
  for (const i of [0, 0.4, 0.8])
    await judgeAt(page, cheap[Math.floor(i * cheap.length)].geometry.coordinates, "Like");
  await says(page, "#rules", /room_type is Private room and price up to \$[34]\d/);
  await judgeAt(page, features[0].geometry.coordinates, "Dislike", "room_type");
  const events = () => posts.flatMap((post) => post.events ?? []);
  await eventually("the dislike is sent", async () =>
    events().some(({ type }) => type === "dislike"),
  );
  assert.deepEqual(events().at(-1).attributes, ["room_type"]);
  await jump(page, [2.34, 48.86], 11.6);
  await drawn(page);
  await vividShare(page, "paris-rule");
  await assertAccessible(page);

  await press(page, /^Edit .*price/);
  await page.getByLabel("price up to").fill("25");
  await press(page, "Save");
  await says(page, "#rules", /Your rule: .*\$25/);
  await press(page, /^Remove /);
  await says(page, "#rules", /^(?!.*Your rule)/s);
  await press(page, /^Reset/);
  await says(page, "#rules", /Linger over a place/);
  assert.equal(posts.at(-1).profile, undefined);
});

test("a start leads to areas of interest, and a tour jumps when motion is unwanted", async (t) => {
  const { page, answers } = await guided(t, "");
  await page.evaluate(() => {
    window.moves = 0;
    window.stippleMap.on("move", () => window.moves++);
  });
  await page.locator("#starts button").first().click();
  await eventually("the start is answered", async () => answers.length === 2);
  await drawn(page);
  const { tour, areas } = answers.at(-1);
  assert.equal(await page.locator("#inset line").count(), areas.features.length);
  await press(page, "Take the tour");
  for (const { lon } of tour.slice(0, 2)) {
    const isThere = (lon) => Math.abs(window.stippleMap.getCenter().lng - lon) < 1e-6;
    await page.waitForFunction(isThere, lon);
  }
  await press(page, "Stop the tour");
  assert.ok((await page.evaluate(() => window.moves)) < 8);
});

test("starts are pictures, several can be chosen, and the rest are passed over", async (t) => {
  const { page, posts } = await guided(t, "");
  const starts = page.locator("#starts button");
  await page.waitForFunction(() =>
    [...document.querySelectorAll("#starts img")].every((image) => image.naturalWidth > 0),
  );
  for (const i of [0, 2]) await starts.nth(i).click();
  const told = (type) =>
    posts.flatMap((post) => post.events ?? []).filter((event) => event.type === type);
  await eventually("both are sent", async () => told("start").length === 2);
  assert.equal(told("pass").length, (await starts.count()) - 1);
  assert.equal(await page.locator("#starts [aria-pressed=true]").count(), 2);
  await vividShare(page, "paris-starts");

  await page.locator("#rules .item").nth(1).waitFor();
  await press(page, /^Map /);
  await says(page, "#rules", /Your rule.*Your rule/s);
});

test("a rule from the dialog is outlined, toured, tested by a key and a click, and mapped", async (t) => {
  const { page, answers } = await guided(t, "?type=scatter#12/48.86/2.34");
  await press(page, "Add a rule…");
  await page.locator("#stating summary", { hasText: "accommodates" }).click();
  const ranges = page
    .locator("#stating")
    .getByRole("group", { name: "accommodates" })
    .getByRole("checkbox");
  await ranges.last().check();
  await assertAccessible(page);
  await vividShare(page, "paris-stating");
  await press(page, "Show me these");
  await says(page, "#rules", /Your rule: accommodates at least \d/);
  await eventually(
    "its points are outlined",
    async () => (await drawn(page, "interesting")).length > 20,
  );
  const ways = new Set((await drawn(page, "ways")).map(({ properties }) => properties.kind));
  assert.deepEqual([...ways].sort(), ["cycle", "tree"]);
  assert.equal(await page.locator("#inset polyline").count(), answers.at(-1).areas.features.length);
  await vividShare(page, "paris-outlined");

  for (const [key, fares] of [
    ["d", /liked 0 and disliked 1/],
    ["l", /liked 1 and disliked 1/],
  ]) {
    await jump(page, answers.at(-1).highlights.features[0].geometry.coordinates, 17);
    const { x, y } = (await drawn(page, "suggestions")).find(
      ({ properties }) => properties.number === 1,
    );
    await page.keyboard.down(key);
    await page.mouse.click(x, y);
    await page.keyboard.up(key);
    await says(page, "#rules", fares);
  }
  await press(page, /^Map accommodates/);
  await page.waitForURL(/filter=%22accommodates/);
});

test("a region can be drawn, and suggestions kept in the view", async (t) => {
  const { page, answers } = await guided(t, "?type=scatter#14/48.86/2.35");
  await press(page, "Draw a region");
  await page.mouse.move(600, 200);
  await page.mouse.down();
  for (const corner of [
    [800, 200],
    [800, 400],
    [600, 400],
  ])
    await page.mouse.move(...corner, { steps: 4 });
  await page.mouse.up();
  await eventually(
    "it is a region",
    async () => answers.at(-1).regions.features[0]?.properties.point_count > 5,
  );
  await page.getByLabel("Suggest", { exact: true }).selectOption("In the view");
  const [[west, south], [east, north]] = await page.evaluate(() =>
    window.stippleMap.getBounds().toArray(),
  );
  const isInView = ({
    geometry: {
      coordinates: [lon, lat],
    },
  }) => lon >= west && lon <= east && lat >= south && lat <= north;
  await eventually("all are in view", async () =>
    answers.at(-1).highlights.features.every(isInView),
  );
  assert.equal(answers.at(-1).highlights.features.length, 6);
});

test("towers follow five attributes, under a camera that tilts and turns", async (t) => {
  const page = await explore(t, browser, `${server.url}/maps/climate/?type=hexbin#4.5/44/8`);
  await chooseType(page, "towers");
  const towers = () =>
    page.evaluate(() =>
      window.stippleMap.getStyle().sources.towers.data.features.map((f) => f.properties),
    );
  const camera = () =>
    page.evaluate(() => [window.stippleMap.getPitch(), window.stippleMap.getBearing()]);
  const heights = async () => new Set((await towers()).map(({ height }) => height)).size;
  await eventually("they stand", async () => (await towers()).length > 1000);
  assert.ok((await heights()) > 10 && (await camera())[0] === 50);
  await says(page, "#legend", /hue.*height.*luminance.*density.*regularity/s);
  await drawn(page, "none");
  await vividShare(page, "climate-towers");

  await page.mouse.click(800, 500);
  await says(page, "#details", /Tmean/);
  await page.locator("#look summary").click();
  await page.getByLabel("Height", { exact: true }).selectOption("Nothing");
  await eventually("they are level", async () => (await heights()) === 1);
  await page.locator("canvas").press("Shift+ArrowRight");
  await eventually("it turns", async () => (await camera())[1] !== 0);
  await chooseType(page, "hexbin");
  assert.deepEqual((await camera()).map(Math.abs), [0, 0]);
});

test("the five lines on offer guide a map on another origin", async (t) => {
  const explorer = await explore(t, browser, paris);
  await press(explorer, "Use this map");
  await explorer.locator("#sharing").getByRole("button", { name: "Guidance" }).click();
  const snippet = await explorer.locator("#sharing pre").innerText();
  assert.equal(snippet.split("\n").length, 5);

  const html = `<link rel="icon" href="data:,"><div id="map" style="height: 400px"></div>
    <script type="module">
    import * as maplibregl from "${server.url}/assets/maplibre-gl.mjs";
    const map = new maplibregl.Map({ container: "map", style: "${paris}style.json" });
    ${snippet}</script>`;
  const own = createServer((_, response) =>
    response.setHeader("content-type", "text/html").end(html),
  );
  await once(own.listen(0, "127.0.0.1"), "listening");
  t.after(() => own.close().closeAllConnections());
  const url = `http://127.0.0.1:${own.address().port}/`;
  const page = await visit(t, browser, url, { allowed: [server.url] });
  await page.locator(".maplibregl-marker").nth(9).waitFor({ state: "attached" });
});

/** Opens the point at a place, and presses a button of its card. */
async function judgeAt(page, place, verdict, ...attributes) {
  await jump(page, place, 19);
  await drawn(page);
  await page.locator("canvas").press("Enter");
  for (const name of attributes) await page.locator("#details").getByLabel(name).check();
  await press(page, verdict);
}

async function cheapRooms() {
  const filter = "room_type = 'Private room' AND price < 36";
  const { features } = await (
    await fetch(`${paris}points?${new URLSearchParams({ filter })}`)
  ).json();
  return [0, 0.4, 0.8].map(
    (share) => features[Math.floor(share * features.length)].geometry.coordinates,
  );
}

test("a judged point shows its verdict, which can be undone", async (t) => {
  const { page } = await guided(t, "?type=scatter#17/48.88/2.37");
  const [place] = await cheapRooms();
  await judgeAt(page, place, "Like");
  await says(page, "#details", /You liked this point/);
  await eventually("it is marked", async () => (await drawn(page, "verdicts")).length > 0);
  await page.keyboard.press("Escape");
  await judgeAt(page, place, "Undo");
  await says(page, "#details", /^(?!.*You liked)/s);
  await eventually("its mark goes", async () => (await drawn(page, "verdicts")).length === 0);
});

test("a learnt rule that is mapped stays, as the reader's own", async (t) => {
  const { page } = await guided(t, "?type=scatter#17/48.88/2.37");
  for (const place of await cheapRooms()) await judgeAt(page, place, "Like");
  const [rule] = await says(
    page,
    "#rules .item span",
    /room_type is Private room and price up to \$[34]\d/,
  );
  await press(page, `Map ${rule}`);
  await says(page, "#matches", /match$/);
  await says(page, "#rules", /Your rule: room_type is Private room and price/);
  assert.equal(await page.locator("#rules .item").count(), 1);
});

test("mapping a Never rule shows the points that it does not bar", async (t) => {
  const { page } = await guided(t, "?type=scatter#14/48.86/2.35");
  await press(page, "Add a rule…");
  await page.locator("#stating summary", { hasText: "room_type" }).click();
  await page.locator("#stating").getByLabel("Entire home/apt").check();
  await press(page, /^Never/);
  await press(page, /^Map /);
  await says(page, "#sample", /matches in view/);
  const kinds = new Set((await drawn(page)).map(({ properties }) => properties.room_type));
  assert.ok(kinds.has("Private room") && !kinds.has("Entire home/apt"));
});

test("Reset stops the tour", async (t) => {
  const { page, answers } = await guided(t, "", { reducedMotion: "no-preference" });
  await page.locator("#starts button").first().click();
  await eventually("the start is answered", async () => answers.length >= 2);
  await drawn(page);
  await press(page, "Take the tour");
  await page.waitForFunction(() => window.stippleMap.isMoving());
  const isMovingAfterReset = await page
    .getByRole("button", { name: /^Reset/ })
    .evaluate((reset) => {
      reset.click();
      return window.stippleMap.isMoving();
    });
  assert.equal(isMovingAfterReset, false);
});
