// An operator at the console, in headless Chromium. VEHICLE_BINARY names the `tideward` to run,
// and SCREENSHOTS, if it is set, a folder for pictures of the page.
/** @import { TestContext } from "node:test" */
/** @import { BrowserContextOptions, Page } from "playwright-core" */
/** @import { Position, State } from "../../services/console/page/types.js" */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

const PATIENCE = 60_000;
const TOKEN = "correct-horse-battery-staple";
const MARKUP = `<img src=x onerror="document.title=1">`;
/** @type {Position} */
const START = [42.357, -71.087];
/** In a degree of latitude and of longitude there. */
const METRES = { north: 111_080, east: 82_386 };

const candidates = (process.env["PATH"] ?? "").split(delimiter).flatMap((folder) =>
  ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
);
const executablePath = candidates.find((path) => existsSync(path));
assert(executablePath, "there is no Chromium on PATH");
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

/**
 * @param {string} what
 * @param {() => Promise<unknown> | unknown} probe
 */
async function eventually(what, probe) {
  const deadline = Date.now() + PATIENCE;
  while (!(await probe())) {
    assert(Date.now() < deadline, `never: ${what}`);
    await sleep(50);
  }
}

/**
 * Starts a vehicle, and opens its console.
 * @param {TestContext} context
 * @param {string[]} settings
 * @param {BrowserContextOptions} device
 */
async function open(context, settings, device) {
  const folder = mkdtempSync(join(tmpdir(), "tideward-"));
  const all = ["console.listen=127.0.0.1:0", `console.token=${TOKEN}`, "dds.domain=117", `state.dir=${folder}`];
  all.push(`sim.start=[${START}]`, "sim.speedup=10", ...settings);
  const binary = process.env["VEHICLE_BINARY"] ?? "../../target/debug/tideward";
  const vehicle = spawn(binary, ["run", ...all.map((setting) => `--set=${setting}`)], { env: {} });
  let log = "";
  vehicle.stderr.on("data", (text) => (log += text));
  const page = await browser.newPage({ ...device, httpCredentials: { username: "anyone", password: TOKEN } });
  context.after(async () => {
    vehicle.kill("SIGKILL");
    await page.close();
    rmSync(folder, { recursive: true });
  });
  const address = () => /console is at (\S+)/.exec(log)?.[1] ?? "";
  await eventually("the console is served", () => address() || assert.equal(vehicle.exitCode, null, log));

  /** @type {string[]} */
  const faults = [];
  page.setDefaultTimeout(PATIENCE);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content Security|Trusted|TypeError/.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith(address()) || faults.push(request.url()));
  await page.goto(address());
  await page.locator("#scale", { hasText: " m" }).waitFor();
  /** @returns {Promise<State>} */
  const state = async () => (await fetch(`${address()}api/state`, { headers: { authorization: `Bearer ${TOKEN}` } })).json();
  return { page, vehicle, state, faults };
}

/**
 * @param {Page} page
 * @param {string} selector
 * @param {string | RegExp} words
 */
const shows = (page, selector, words) => page.locator(selector, { hasText: words }).first().waitFor();

/**
 * @param {Page} page
 * @param {string} name
 */
async function photograph(page, name) {
  const folder = process.env["SCREENSHOTS"];
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
}

/**
 * By the scale bar.
 * @param {Page} page
 */
const metresPerPixel = (page) =>
  page.locator("#scale").evaluate((bar) => parseFloat(bar.textContent) / bar.getBoundingClientRect().width);

/**
 * Where on the screen a place is, while the chart is centred on the start.
 * @param {Page} page
 * @param {number} east
 * @param {number} north
 * @returns {Promise<[number, number]>}
 */
async function onScreen(page, east, north) {
  const [box, scale] = [await page.locator("#chart").boundingBox(), await metresPerPixel(page)];
  assert(box);
  return [box.x + box.width / 2 + east / scale, box.y + box.height / 2 - north / scale];
}

/**
 * @param {Position} position
 * @param {number} east
 * @param {number} north
 */
const metresFrom = ([latitude, longitude], east, north) =>
  Math.hypot((longitude - START[1]) * METRES.east - east, (latitude - START[0]) * METRES.north - north);

/**
 * @param {number} east
 * @param {number} north
 */
const place = (east, north) => `[${START[0] + north / METRES.north}, ${START[1] + east / METRES.east}]`;

test("a click sends the vehicle there, one button stops it, and the page knows when it is gone", async (context) => {
  const fence = `guard.keep_out=[[${place(-120, 40)}, ${place(-60, 40)}, ${place(-90, 90)}]]`;
  const { page, vehicle, state, faults } = await open(context, [fence], { viewport: { width: 1440, height: 900 } });
  const navigation = async () => (await state()).navigation ?? assert.fail("there is no navigation");

  await page.mouse.click(...(await onScreen(page, 40, 30)));
  await shows(page, "#point-range", /^(4[89]|5[012]) m away, bearing 05\d°/);
  assert.deepEqual((await state()).orders, [], "a click alone orders nothing");
  await page.click("#go");
  await shows(page, "#orders .completed", "from the console");
  assert(metresFrom((await navigation()).position, 40, 30) < 10);

  await page.mouse.click(...(await onScreen(page, -90, 55)));
  await page.click("#go");
  await shows(page, "#notice", /Refused: .*keep.out/);

  await page.mouse.click(...(await onScreen(page, -140, -70)));
  await page.fill("#speed", "0.4");
  await page.click("#go");
  await shows(page, "#status", "Under way");
  await eventually("it gathers way", async () => Math.abs((await navigation()).speed - 0.4) < 0.05);
  await photograph(page, "desktop");
  await page.click("#stop");
  await shows(page, "#orders .interrupted", "stopped from the console");
  await eventually("it loses way", async () => (await navigation()).speed < 0.1);
  assert(metresFrom((await navigation()).position, -140, -70) > 20, "it stopped short");

  vehicle.kill();
  await shows(page, "#banner", "STALE");
  assert(await page.isDisabled("#load"));
  await page.click("#stop");
  await shows(page, "#notice", "STOP NOT CONFIRMED");
  await photograph(page, "stale");
  assert.deepEqual(faults, []);
});

test("on a tablet, fingers work the chart, a mission is loaded, and names stay text", async (context) => {
  const id = "00000000-0000-0000-0000-000000000001";
  const ship = `sim.contacts=[{ id = '${id}', name = '${MARKUP}', position = ${place(-80, 50)}, course = 0, speed = 0 }]`;
  const { page, state, faults } = await open(context, [ship], { viewport: { width: 1024, height: 768 }, hasTouch: true });
  await shows(page, "#contacts td", MARKUP);

  await page.touchscreen.tap(...(await onScreen(page, 20, -20)));
  await page.tap("#hold");
  await shows(page, "#orders .executing", /hover.*On station/);
  assert(metresFrom((await state()).navigation?.position ?? START, 20, -20) < 10);

  const [before, touch] = [await metresPerPixel(page), await page.context().newCDPSession(page)];
  /** @param {number} apart */
  const fingers = (apart) => [-1, 1].map((side, id) => ({ x: 350 + (side * apart) / 2, y: 350, id }));
  await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(300) });
  await touch.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(150) });
  await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await eventually("a pinch halves the scale", async () => Math.abs((await metresPerPixel(page)) / before - 2) < 0.05);
  assert(await page.isHidden("#point"), "a pinch is no tap");

  /** @param {string} text */
  const choose = (text) =>
    page.setInputFiles("#file", { name: `${MARKUP}.gpx`, mimeType: "text/xml", buffer: Buffer.from(text) });
  await choose("no route at all");
  await shows(page, "#notice", `Not loaded: ${MARKUP}.gpx`);
  const route = (/** @type {number} */ latitude) => `<rte><rtept lat="${latitude}" lon="-71.0866"/></rte>`;
  await choose(`<gpx>${route(42.3565)}${route(42.3573)}</gpx>`);
  await shows(page, "#warnings li", `${MARKUP}.gpx`);
  await shows(page, "#preview-name", MARKUP);
  await photograph(page, "tablet");
  await page.fill("#route", "2");
  await page.press("#route", "Enter");
  await page.locator("#warnings li").waitFor({ state: "detached" });
  assert.equal((await state()).mission, null, "loading starts nothing");
  await page.tap("#start");
  await shows(page, "#mission .completed", MARKUP);
  assert(metresFrom((await state()).navigation?.position ?? START, 33, 33) < 12);

  assert.deepEqual([await page.locator("main img").count(), await page.title(), faults], [0, "Tideward", []]);
});

test("stale navigation is marked while the link is sound", async (context) => {
  const settings = ["vehicle.hull=remus100", "navigation.source=nmea", "inputs.nmea=['file://last-fixes.nmea']"];
  const { page, faults } = await open(context, settings, { viewport: { width: 768, height: 1024 } });
  await shows(page, "#banner", /CANNOT BE COMMANDED: navigation is stale/);
  await shows(page, "#alerts", "failsafe.stale_navigation");
  await page.click("summary:has-text('control')");
  await shows(page, "#actors li", "helm");
  await photograph(page, "blind");
  assert.deepEqual(faults, []);
});
