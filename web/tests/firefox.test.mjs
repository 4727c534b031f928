// The page in Firefox, from a file: opening, converting and saving.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";

import puppeteer from "puppeteer-core";

import { SAMPLE, command, folder, inProject, saved } from "./support.mjs";

const TIMEOUT = 120_000;

/** Firefox makes an empty file at once, and writes to one that ends in `.part` until it is done. */
async function savedIn(downloads) {
  for (const start = Date.now(); Date.now() - start < TIMEOUT; await setTimeout(100)) {
    const paths = readdirSync(downloads).map((name) => join(downloads, name));
    const isDone = paths.length === 1 && !paths[0].endsWith(".part") && statSync(paths[0]).size > 0;
    if (isDone) return readFileSync(paths[0]);
  }
  assert.fail("nothing was saved");
}

test("Firefox opens a file, converts it, and saves what the command writes", async (context) => {
  const downloads = join(folder, "downloads");
  mkdirSync(downloads);
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: process.env.FIREFOX ?? "/usr/bin/firefox-esr",
    timeout: TIMEOUT,
    extraPrefsFirefox: { "browser.download.folderList": 2, "browser.download.dir": downloads },
  });
  context.after(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(TIMEOUT);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));

  await page.goto(pathToFileURL(inProject("web/dist/bibcodec.html")).href);
  await page.waitForSelector("#drop:not([inert])");
  await (await page.$("#file")).uploadFile(saved("catalogue.mrc", SAMPLE));
  await page.waitForFunction(() => document.body.innerText.includes("Příběhy"));
  await page.locator("#convert").click();
  await page.locator("#download-output").click();

  assert.deepEqual(await savedIn(downloads), command("catalogue.mrc", SAMPLE).output);
  assert.deepEqual(errors, []);
});
