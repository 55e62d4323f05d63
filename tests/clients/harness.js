// Starts the real binary and a real browser, on loopback.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";

import { chromium } from "../../tools/npm/browser.js";
import { PNG } from "../../tools/npm/formats.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const STIPPLE = process.env.STIPPLE ?? join(ROOT, "target/release/stipple");
export const PICTURES = join(ROOT, "target/pictures");
mkdirSync(PICTURES, { recursive: true });

export function realFile(name) {
  assert.ok(process.env.STIPPLE_DATA, "STIPPLE_DATA must name the folder of real files");
  return join(process.env.STIPPLE_DATA, name);
}

/** A folder that is removed when the file's tests end. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "stipple-"));
  after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function stipple(...args) {
  return run(STIPPLE, ...args);
}

/** Runs `serve` or `demo` until the file's tests end. */
export async function start(...args) {
  const listen = args.includes("--listen") ? [] : ["--listen", "127.0.0.1:0"];
  const child = spawn(STIPPLE, [...args, ...listen], { stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "exit");
  const server = { log: "", stop: () => (child.kill("SIGTERM"), exited) };
  child.stderr.on("data", (text) => (server.log += text));
  after(server.stop);
  for await (const line of createInterface(child.stdout)) {
    const url = line.match(/^Listening on (\S+)/)?.[1];
    if (url) return Object.assign(server, { url });
  }
  throw new Error(`the server did not start: ${server.log}`);
}

export function run(program, ...args) {
  const options = { encoding: "utf8", stdio: ["ignore", "pipe", "pipe"], maxBuffer: 1 << 28 };
  return execFileSync(program, args, options);
}

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** Waits for something that is due within moments. The deadline is there to catch a hang. */
export async function eventually(what, holds) {
  const deadline = Date.now() + 30_000;
  while (!(await Promise.resolve(holds()).catch(() => false))) {
    assert.ok(Date.now() < deadline, `it never happened that ${what}`);
    await setTimeout(20);
  }
}

/** Runs another server until the file's tests end, and waits until it answers at `url`. */
export async function daemon(url, program, ...args) {
  const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const child = spawn(program, args, { env, stdio: "ignore" });
  const exited = once(child, "exit");
  after(() => (child.kill("SIGTERM"), exited));
  await eventually(`${program} answers`, () => fetch(url).then((answer) => answer.arrayBuffer()));
}

export function random(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** Writes points around Berlin, which differ with the seed. */
export function writePoints(path, count, seed) {
  const next = random(seed + 1000);
  const row = (_, i) => `${13 + next()},${52 + next()},P${i},${next() < 0.7 ? "shop" : "cafe"}\n`;
  writeFileSync(path, `lon,lat,name,kind\n${Array.from({ length: count }, row).join("")}`);
  return path;
}

export async function launch(...flags) {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "chromium must be on the PATH, or named by CHROMIUM");
  // With no GPU, Mesa draws WebGL faster than Chromium's own SwiftShader.
  const hasMesa = existsSync("/usr/share/glvnd/egl_vendor.d/50_mesa.json");
  const drawing = hasMesa
    ? ["--use-angle=gl-egl", "--use-gl=angle", "--enable-gpu", "--ignore-gpu-blocklist"]
    : ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];
  const args = [...drawing, "--disable-gpu-compositing", "--disable-quic", ...flags];
  const env = { ...process.env, EGL_PLATFORM: "surfaceless" };
  const browser = await chromium.launch({ executablePath, args, env });
  after(() => browser.close());
  return browser;
}

/** Opens a page, and fails the test if it logs an error or asks an origin that is not `allowed`. */
export async function visit(test, browser, url, { allowed = [], tolerated, ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(20_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => {
    if (message.type() === "error" && !tolerated?.test(message.text())) faults.push(message.text());
  });
  await context.route(
    (asked) => ![new URL(url).origin, ...allowed].includes(asked.origin),
    (route) => (faults.push(`asked for ${route.request().url()}`), route.abort()),
  );
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

/** Waits until the viewer has drawn everything that it has asked for. */
export async function settled(page) {
  await page.waitForFunction(
    () => window.stippleMap?.isStyleLoaded() && window.stippleMap.loaded(),
  );
  await page.evaluate(() => {
    window.stippleMap.triggerRepaint();
    return window.stippleMap.once("idle").then(() => true);
  });
}

/** Saves a screenshot, and gives the share of its pixels, right of the panel, that are vivid. */
export async function vividShare(page, name) {
  const { data, width, height } = PNG.sync.read(
    await page.screenshot({ path: join(PICTURES, `${name}.png`) }),
  );
  let vivid = 0;
  for (let i = 0; i < width * height; i++) {
    const colour = data.subarray(4 * i, 4 * i + 3);
    if (i % width > 360 && Math.max(...colour) - Math.min(...colour) > 45) vivid++;
  }
  return vivid / (width * height);
}
