// Requests made from the OpenAPI description, absurd ones, and markup in a map's own words.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { test } from "node:test";

import { launch, random, scratch, settled, start, stipple, visit, writePoints } from "./harness.js";

const MARKUP = `]]></script>"'><img src=x onerror=console.error(1)>&amp;`;
const STEM = `a<b>&"'c`;
const SECRET = "not for readers";

const folder = scratch();
const at = (name) => join(folder, name);
writeFileSync(at("secret.txt"), SECRET);
writeFileSync(at("areas.csv"), 'kind,wkt\n7,"POLYGON ((13 52, 14 52, 13 53, 13 52))"\n');
stipple(
  "build",
  writePoints(at("points.csv"), 2000, 1),
  "--areas",
  at("areas.csv"),
  "-o",
  at("tiles/map.mbtiles"),
);
stipple("export", at("tiles/map.mbtiles"), at("tiles/archive.pmtiles"), "--max-zoom", "5");
const cell = `"${MARKUP.replaceAll('"', '""')}"`;
writeFileSync(at("marked.csv"), `lon,lat,name,${cell}\n${`5,50,${cell},${cell}\n`.repeat(5)}`);
const words = ["--name", "--description", "--attribution", "--category"].flatMap((f) => [
  f,
  MARKUP,
]);
stipple("build", at("marked.csv"), "-o", at(`tiles/${STEM}.mbtiles`), ...words);
const [server, browser] = [await start("serve", at("tiles")), await launch()];
const description = await (await fetch(`${server.url}/openapi.json`)).json();

const next = random(99);
const pick = (choices) => choices[Math.floor(next() * choices.length)];
const NUMBERS = [-1, 0.5, 31, 255, 256, 2 ** 31, 2 ** 32, 2 ** 53, 1e19, 1e308, -1e308, 5e-324];
const TEXTS = ["", " ", "NaN", "inf", "..", "../..", "\0", "é𝄞", "%", "@", "map@", MARKUP];
const USUAL = { map: ["map", "archive", STEM], file: ["viewer.js"], id: [1], x: [0], y: [0] };

/** A value that fits a schema or, with the chance `wild`, one that is absurd. */
function value(schema, wild, name) {
  if (next() < wild) return pick([...NUMBERS, ...TEXTS, "9".repeat(400), null, [], {}]);
  if (schema.oneOf ?? schema.anyOf) return value(pick(schema.oneOf ?? schema.anyOf), wild);
  const listed = USUAL[name] ?? schema.enum ?? schema.examples;
  if (listed || "const" in schema) return listed ? pick(listed) : schema.const;
  switch ([schema.type].flat()[0]) {
    case "object": {
      const wanted = ([key]) => schema.required?.includes(key) || next() < 0.3;
      const members = Object.entries(schema.properties ?? { kind: { enum: ["cafe"] } });
      return Object.fromEntries(members.filter(wanted).map(([k, s]) => [k, value(s, wild, k)]));
    }
    case "array":
      return Array.from({ length: schema.minItems ?? pick([1, 3, 4]) }, () =>
        value(schema.items, wild),
      );
    case "integer":
      return Math.floor(next() * 12);
    case "number":
      return pick([0, 13.5, 29, 14 * next()]);
    default:
      return schema.type?.includes("boolean") ? next() < 0.5 : "kind";
  }
}

for (const [path, item] of Object.entries(description.paths)) {
  const [[method, { parameters, requestBody, responses }]] = Object.entries(item);
  test(`${method} ${path} answers as described, and never with a 5xx`, async () => {
    const statuses = new Set();
    for (let round = 0; round < (requestBody ? 1500 : 20 + 30 * parameters.length); round++) {
      const wild = [0, 0.05, 0.4][round % 3];
      // Many keys at once seldom fit together, so every other round has few.
      const chance = round % 2 ? 0.5 : 2 / (2 + parameters.length);
      let [target, query] = [path, []];
      for (const { name, in: place, schema } of parameters) {
        const given = encodeURIComponent(String(value(schema, wild, name)));
        if (place === "path") target = target.replace(`{${name}}`, given);
        else if (next() < chance) query.push(`${name}=${given}`);
      }
      const schema = requestBody?.content["application/json"].schema;
      const body = schema && JSON.stringify(value(schema, wild / 4));
      const url = `${server.url}${target}?${query.join("&")}`;
      const answer = await fetch(url, { method, body });
      const [type, said] = [answer.headers.get("content-type"), await answer.text()];
      assert.ok(answer.status < 500, `${url} ${body}: ${said}`);
      if (answer.status >= 400) assert.equal(type, "application/problem+json", url);
      if (answer.status === 200 && wild === 0) {
        const [described] = Object.keys(responses[200].content);
        assert.ok(described === "*/*" || type.startsWith(described), `${url} is ${type}`);
      }
      statuses.add(answer.status);
    }
    assert.ok(statuses.has(200) || path.includes("shapes"), `only ${[...statuses]}`);
  });
}

test("absurd paths and headers get no 5xx, and no file that is not served", async () => {
  const paths = [
    ...["/assets/", "/maps/", "/fonts/", "/"].flatMap((start) =>
      ["../secret.txt", "..%2f..%2fsecret.txt", "%2e%2e/secret.txt", at("secret.txt")].map(
        (rest) => start + rest,
      ),
    ),
    ...["//", "////", "/maps////", "/maps/%ff/0/0/0.mvt", "/maps/map/0/0/0.mvt?%", "*", "/%00"],
    `/maps/map/${"points,".repeat(5000)}/0/0/0.mvt`,
    `/${"a".repeat(200_000)}`,
  ];
  const headers = [
    ...['Host: <a>"', "Host:", "Range: bytes=9-1", "If-None-Match: \xff,,W/", "Expect: x"],
    ...["Accept-Encoding: gzip;q=NaN,;;=", "Content-Length: -1", "Transfer-Encoding: x"],
    ...["X-Forwarded-Host: other.test", "Forwarded: host=other.test", `X: ${"y".repeat(200_000)}`],
  ];
  const documents = ["0/0/0.mvt", "style.json", "qgis.qlr", "WMTSCapabilities.xml"];
  const requests = [
    ...paths.map((path) => `GET ${path} HTTP/1.0`),
    ...headers.flatMap((line) => documents.map((to) => `GET /maps/map/${to} HTTP/1.0\r\n${line}`)),
    ...["TRACE", "PUT", "CONNECT", "X"].map((method) => `${method} /maps HTTP/1.0`),
  ];
  for (const request of requests) {
    const socket = connect(new URL(server.url).port, "127.0.0.1");
    socket.write(`${request}\r\n\r\n`, "latin1");
    // One that is far too long may be cut off before it has all been sent.
    const answer = await text(socket).catch((error) => {
      assert.ok(request.length > 100_000, error);
      return "HTTP/1.0 431";
    });
    assert.match(answer, /^HTTP\/1.\d [1-4]\d\d/, request.slice(0, 80));
    assert.ok(!answer.includes(SECRET) && !answer.includes("other.test"));
  }
  assert.doesNotMatch(server.log, /panic|ERROR/);
});

test("markup in a map's words is text in every page and XML document", async (t) => {
  const page = await visit(t, browser, `${server.url}/`);
  assert.equal(await page.locator("img[src=x]").count(), 0);
  await page.getByRole("link", { name: MARKUP }).click();
  await settled(page);
  assert.equal(await page.locator("h1").innerText(), MARKUP);
  assert.equal(await page.locator("img[src=x]").count(), 0);
  for (const file of ["qgis.qlr", "WMTSCapabilities.xml"]) {
    const found = await page.evaluate(async (file) => {
      const xml = new DOMParser().parseFromString(await (await fetch(file)).text(), "text/xml");
      const strays = xml.querySelectorAll("parsererror, img, b").length;
      return { strays, words: xml.documentElement.textContent };
    }, file);
    assert.ok(found.strays === 0 && found.words.includes(MARKUP), file);
  }
});
