// Node finds a package only from a file beside or below its node_modules, so the client tests and
// the benchmarks import theirs through this folder.

export { chromium } from "playwright-core";
