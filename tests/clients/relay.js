// Stands between the browser and the server, and can be slow, fail a request, or be down.

import { once } from "node:events";
import { createServer, request } from "node:http";
import { after } from "node:test";
import { setTimeout } from "node:timers/promises";

export async function relayTo(server) {
  const relay = {
    /** The milliseconds that a path's answer is held back for. */
    delay: () => 0,
    /** Whether a path is answered with a 502. */
    fails: () => false,
    /** While this is set, every connection is dropped. */
    isDown: false,
    /** The requests that are under way, besides the page's asking for the build. */
    pending: 0,
  };
  const own = createServer(async (asked, response) => {
    const { url: path, method, headers } = asked;
    const weight = Number(!path.endsWith("/build"));
    relay.pending += weight;
    response.on("close", () => (relay.pending -= weight));
    await setTimeout(relay.delay(path));
    if (relay.isDown) return response.destroy();
    if (relay.fails(path)) return response.writeHead(502).end();
    const onward = request(server.url + path, { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    asked.pipe(onward.on("error", () => response.destroy()));
  });
  await once(own.listen(0, "127.0.0.1"), "listening");
  after(() => own.close().closeAllConnections());
  return Object.assign(relay, { url: `http://127.0.0.1:${own.address().port}` });
}

/** What the browser logs when a request fails. */
export const FAILURES = /Failed to load resource|AJAXError|Failed to fetch/;
