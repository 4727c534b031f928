// The page in Chromium, from a file and offline. `SCREENSHOTS=FOLDER` keeps a picture of each state.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import axe from "axe-core";
import { chromium } from "playwright-core";

import { folder, inProject } from "./support.mjs";

export const PAGE = inProject("web/dist/bibcodec.html");
// With a profile, as people have it, the browser can keep large results on disk.
const browser = await chromium.launchPersistentContext(`${folder}/profile`, {
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  offline: true,
  viewport: { width: 1120, height: 800 },
});
browser.setDefaultTimeout(120_000);
after(() => browser.close());

/** A test on a fresh page, which must throw nothing. */
export function onPage(name, body) {
  test(name, async () => {
    const page = await browser.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(pathToFileURL(PAGE).href);
    await page.waitForSelector("#drop:not([inert])");
    await body(page);
    assert.deepEqual(errors, []);
    await page.close();
  });
}

/** Holds the state against the rules for accessibility, and against overflowing its window. */
export async function inspect(page, name) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run({ preload: false })");
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: true });
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    [],
  );
  assert.ok(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"));
}
