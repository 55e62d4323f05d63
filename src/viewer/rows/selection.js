/** @file Tells a notebook's server which rows the page has selected, for its kernel to read. */

import { join } from "../filter/clauses.js";
import { request } from "../page/api.js";
import { coalesce } from "../page/coalesce.js";

/** @param {import("../map/scene.js").Scene} scene */
export function reportSelection({ page, filter, connection }) {
  if (!page.keeps_selection) return;
  /** @type {string | undefined} */
  let told;
  const tell = coalesce(
    async () => {
      const body = filter.reading && join(filter.reading.clauses);
      if (body === undefined || body === told) return;
      await request("selection", { method: "PUT", body });
      told = body;
    },
    (error) => connection.retry(tell, error),
  );
  filter.follow(tell);
}
