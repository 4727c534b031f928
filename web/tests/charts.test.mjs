// The view of the charts.

import assert from "node:assert/strict";

import { inspect, onPage } from "./browser.mjs";

async function openChart(page, charset) {
  await page.click("#to-charts");
  await page.selectOption("#chart-charset", charset);
}

async function search(page, query) {
  await page.fill("#chart-search", query);
  const cells = await page.locator("#chart .code").allInnerTexts();
  return cells.map((cell) => cell.split(" ")[0]);
}

// ISO 5426, on which MAB2 rests, has the caron at 4/15, and the Polish L at 6/8 and 7/8.
onPage("a code is found by either name, with or without accents", async (page) => {
  await openChart(page, "mab2");
  for (const query of ["háček", "HACEK", "caron", "ˇ", "0xCF"])
    assert.deepEqual(await search(page, query), ["CF"], query);
  assert.deepEqual(await search(page, "L with stroke"), ["E8", "F8"]);
  await openChart(page, "marc-8");
  for (const query of ["ø", "B2", "U+00F8", "scandinavian o"])
    assert.ok((await search(page, query)).includes("B2"), query);
  await search(page, "no such thing");
  assert.match(await page.innerText("#chart-status"), /^No code matches/);
});

onPage("a letter is composed, or said to be lacking", async (page) => {
  await openChart(page, "mab2");
  assert.deepEqual(await search(page, "U+010D"), ["CF", "63"]);
  assert.match(await page.innerText("#chart-letters"), /composes it as CF 63/);
  await inspect(page, "charts-composed");
  assert.deepEqual(await search(page, "Ж"), []);
  assert.match(await page.innerText("#chart-letters"), /lacks this character/);
  await search(page, "ǆ");
  assert.match(await page.innerText("#chart-letters"), /lacks this character.*“dž”/);
  await page.emulateMedia({ colorScheme: "dark" });
  await openChart(page, "marc-8");
  await search(page, "☃");
  assert.match(await page.innerText("#chart-letters"), /lacks this character.*&#x2603;/);
  await inspect(page, "charts-lacking");
  await openChart(page, "utf-8");
  assert.match(await page.innerText("#chart-letters"), /writes it as E2 98 83/);
});

onPage("a long chart is cut, says so, and goes on by keyboard", async (page) => {
  await openChart(page, "marc-8");
  assert.match(await page.innerText("#chart-status"), /of which the first 240 are shown/);
  await inspect(page, "charts");
  await page.press("#chart-more", "Enter");
  assert.equal(await page.locator("#chart li:nth-child(241):focus").count(), 1);
  assert.equal(await page.locator("#chart li").count(), 480);
});

onPage("bytes are explained, and many do not widen a narrow page", async (page) => {
  await page.setViewportSize({ width: 360, height: 700 });
  await openChart(page, "marc-8");
  assert.equal(await page.innerText("#hex-status"), "They read as Café");
  await openChart(page, "mab2");
  await page.fill("#hex", "\\xC9\\x75 B3");
  assert.match(await page.innerText("#explanation"), /Umlaut, a mark.*Nothing in this/s);
  await search(page, "c with caron");
  await inspect(page, "charts-narrow");
  await page.fill("#hex", "41".repeat(2000));
  assert.match(await page.innerText("#hex-status"), /^Their first 1,000 characters/);
  assert.equal(await page.innerText("#hex-cut"), "Only the first 500 of 2,000 codes are listed.");
  assert.ok(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"));
  await page.fill("#hex", "C");
  assert.match(await page.innerText("#hex-status"), /two digits/);
  assert.ok(await page.isHidden("#hex-cut"));
});
