// Finding records in the view that converts a file.

import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";

import { inspect, onPage } from "./browser.mjs";
import { checked, goTo, marcText, pick, shows, utf8 } from "./converter.mjs";
import { SAMPLE } from "./support.mjs";

const titles = Array.from({ length: 3000 }, (_, index) => `Volume ${index + 1}.`);
titles[1499] = utf8("Łódź i jej drukarze");
titles[1999] = utf8("Записки");
titles[2499] = utf8("Cafe\u0301");
titles[2899] = utf8("Lost \uFFFD");

onPage("a record is found by its number, its identifier and its words", async (page) => {
  await pick(page, "many.mrk.gz", gzipSync(marcText(titles)));
  await shows(page, "#found", /^3,000 records$/);
  await goTo(page, "2,000");
  await shows(page, "#record", /Записки/);
  await goTo(page, "r77");
  await shows(page, "#record", /Volume 77\./);
  await goTo(page, "3001");
  await shows(page, "#record", /No record has the number or identifier “3001”/);

  await page.fill("#find", "LODZ");
  await shows(page, "#record mark.sought", /^Łódź$/);
  await shows(page, "#found", /^1 record$/);
  await inspect(page, "search");
  await goTo(page, "5");
  await shows(page, "#found", /^3,000 records$/);
  await shows(page, "#record", /Volume 5\./);
});

onPage("the list scrolls, takes keys, and is narrowed to one kind of record", async (page) => {
  await pick(page, "many.mrk", marcText(titles));
  await shows(page, "#found", /^3,000 records$/);
  await page.locator("#record-list").evaluate((list) => list.scrollTo(0, list.scrollHeight));
  await page.click("#record-list [role=option]:has-text('Volume 2999.')");
  await shows(page, "#record", /Volume 2999\./);
  await page.press("#record-list", "Home");
  await page.press("#record-list", "ArrowDown");
  await shows(page, "#record", /Volume 2\./);
  await page.click("#later");
  await shows(page, "#record", /Volume 3\./);

  const kinds = { "other-script": /Записки/, changed: /Café/, problem: /Lost/ };
  for (const [filter, title] of Object.entries(kinds)) {
    await page.selectOption("#filter", filter);
    await shows(page, "#record", title);
    await shows(page, "#found", /^1 record$/);
  }
});

onPage("a late line of a long text is shown", async (page) => {
  const lines = Array.from({ length: 100_000 }, (_, index) => `Bücher für die Zeile ${index + 1}.\n`);
  await pick(page, "long.txt", lines.join(""));
  await shows(page, "#found", /^100,000 lines$/);
  await goTo(page, "99999");
  await shows(page, "#record", /Bücher für die Zeile 99999\./);
});

onPage("the preview follows the options and the target", async (page) => {
  await pick(page, "sample.mrc", SAMPLE);
  await goTo(page, "3");
  await shows(page, "#record", /Mèunchen/);
  await page.check("#repair");
  await shows(page, "#record", /München/);
  await page.selectOption("#target", "windows-1252");
  await checked(page);
  await goTo(page, "demo-6");
  await shows(page, "#record mark.lost", /^Lódz$/);
});

onPage("catalogue text is never markup, and wraps in its reading order in a narrow window", async (page) => {
  await page.setViewportSize({ width: 360, height: 700 });
  const markup = "<img src=x onerror=alert(1)>";
  const arabic = `أول ${"تاريخ المكتبات ".repeat(4)}$bثان ${"تاريخ المكتبات ".repeat(3)}$cثالث (1987).`;
  const fields = `${markup} \uFFFD abc\u202Edef ${"x".repeat(300)}\n=880  00$6245-01/(3/r$a${arabic}`;
  await pick(page, "<b>.mrk", marcText([utf8(fields)]));
  await checked(page);
  await shows(page, "#record", markup);
  assert.equal(await page.locator("main img, main b").count(), 0);
  const codes = await page.locator("#record td[dir=rtl] .subfield").all();
  const boxes = await Promise.all(codes.map((code) => code.boundingBox()));
  assert.equal(boxes.length, 4);
  for (const [index, box] of boxes.slice(1).entries())
    assert.ok(box.y > boxes[index].y + box.height / 2 || box.x < boxes[index].x);
  await inspect(page, "narrow");
});
