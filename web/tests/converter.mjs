// What a person does in the view that converts a file.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { saved } from "./support.mjs";

/** Mnemonic text with a record for each title. Those are given as Latin-1, one character to a byte. */
export function marcText(titles, coding = "a") {
  const record = (title, index) =>
    `=LDR  00000nam ${coding}2200000 a 4500\n=001  r${index + 1}\n=245  00$a${title}\n`;
  return Buffer.from(titles.map(record).join("\n"), "latin1");
}

/** The bytes of a text's UTF-8, one to a character. */
export const utf8 = (text) => Buffer.from(text).toString("latin1");

/** Waits until the review is that of the current options and decisions. */
export const checked = (page) => page.waitForSelector("#review[aria-busy=false]", { state: "attached" });

/** Waits until an element's text matches. */
export async function shows(page, selector, pattern) {
  const waited = page.locator(selector).filter({ hasText: pattern }).first().waitFor({ timeout: 60_000 });
  await waited.catch(async () => assert.fail(`${pattern} is not in ${await page.textContent(selector)}`));
}

export async function pick(page, name, bytes) {
  await page.setInputFiles("#file", saved(name, bytes));
  await page.waitForSelector(`#about-title:has-text(${JSON.stringify(name)}):visible`);
}

export async function convert(page) {
  await page.click("#convert");
  await page.waitForSelector("#result:visible");
}

export async function goTo(page, name) {
  await page.fill("#goto", name);
  await page.press("#goto", "Enter");
}

export async function press(page, name) {
  await page.locator("#items").getByRole("button", { name }).first().click();
}

export async function download(page, selector) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click(selector)]);
  const path = await file.path();
  return { path, name: file.suggestedFilename(), read: () => readFileSync(path) };
}

export async function output(page) {
  await convert(page);
  return (await download(page, "#download-output")).read();
}
