// Real answers, held to the schemas that the server gives for them.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { Ajv } from "../../tools/npm/formats.js";

import { run, scratch, start, stipple, writePoints } from "./harness.js";

const folder = scratch();
const areas = join(folder, "areas.csv");
writeFileSync(areas, 'name,wkt\nAll,"POLYGON ((13 52, 14 52, 13 53, 13 52))"\n');
stipple(
  "build",
  writePoints(join(folder, "a.csv"), 900, 1),
  "--areas",
  areas,
  "-o",
  join(folder, "a.mbtiles"),
);
stipple("export", join(folder, "a.mbtiles"), join(folder, "b.pmtiles"));
const query =
  "import sqlite3, sys; print(*sqlite3.connect(sys.argv[1]).execute(sys.argv[2]).fetchone())";
const shape = run(
  "python3",
  "-c",
  query,
  join(folder, "a.mbtiles"),
  "SELECT id FROM stipple_shapes",
).trim();
const server = await start("serve", folder);
const { paths, components } = await (await fetch(`${server.url}/openapi.json`)).json();
const hexagons = await (await fetch(`${server.url}/maps/a/hexbins.geojson?zoom=5`)).json();
const ajv = new Ajv({ strict: false });
const visit = {
  events: [1, 2, 3, 4].map((id) => ({ type: "like", id })),
  rules: [{ where: { kind: ["cafe"] }, interesting: true }],
  regions: [
    {
      type: "Polygon",
      coordinates: [
        [
          [13, 52],
          [13.3, 52],
          [13.3, 52.3],
          [13, 52],
        ],
      ],
    },
  ],
};

for (const [path, item] of Object.entries(paths)) {
  const { responses } = item.get ?? item.post;
  const [[type, { schema }]] = Object.entries(responses[200].content);
  test(`${path} answers as its schema says`, async () => {
    assert.equal(Boolean(schema.$ref), type.endsWith("json"));
    if (!schema.$ref) return assert.equal(schema.contentMediaType, type);
    for (const map of ["a", "b"]) {
      const url =
        server.url +
        path
          .replace("{map}", map)
          .replace("shapes/{id}", `shapes/${shape}`)
          .replace("bubbles/{id}", `bubbles/${hexagons.features[0].id}`)
          .replace("{id}", "1");
      const answer = await fetch(url, item.post && { method: "POST", body: JSON.stringify(visit) });
      assert.ok(answer.ok || map === "b", url);
      const expected = answer.ok ? schema : Object.values(responses.default.content)[0].schema;
      assert.ok(ajv.validate({ ...expected, components }, await answer.json()), ajv.errorsText());
    }
  });
}
