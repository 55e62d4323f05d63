// nginx with a site's configuration, on a port and in a folder of the test's.

import { writeFileSync } from "node:fs";
import { join } from "node:path";

/** The command that runs `site`, which is the text of config/nginx.conf. */
export function nginx(folder, site, port) {
  const own = site
    .replace("listen 80", `listen 127.0.0.1:${port}`)
    .replace("/var/cache/nginx/stipple", join(folder, "cache"));
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path ${join(folder, kind)};`)
    .join(" ");
  const http = `access_log ${join(folder, "access.log")}; ${temporary}\n${own}`;
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; pid ${folder}/pid; events {} http { ${http}}`,
  );
  return ["nginx", "-e", "stderr", "-c", join(folder, "nginx.conf")];
}
