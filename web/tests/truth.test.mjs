// What the page says of a file and of a result.

import assert from "node:assert/strict";
import { mkdirSync, truncateSync, utimesSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { inspect, onPage } from "./browser.mjs";
import { checked, convert, download, marcText, pick, press, shows, utf8 } from "./converter.mjs";
import { DAMAGED, MAB2, SAMPLE, command, folder, saved } from "./support.mjs";

onPage("the description counts charsets, and names gzip, a cut and garbled text", async (page) => {
  const inUnicode = command("sample.mrc", SAMPLE).output;
  await pick(page, "both.mrc.gz", gzipSync(Buffer.concat([SAMPLE, inUnicode, SAMPLE.subarray(0, 100)])));
  await shows(page, "#findings", /compressed with gzip\. It holds 13 MARC 21 records/);
  await shows(page, "#findings", /6 records in MARC-8 and 6 in Unicode \(UTF-8\)/);
  await shows(page, "#findings", /1 record will be left out.*At the end of the file: .*cut off/);
  await inspect(page, "description");

  await pick(page, "cut.gz", gzipSync(SAMPLE).subarray(0, -4));
  await shows(page, "#findings", /gzip stream is cut off/);
  const garbled = "rÃ¶mische BÃ¼cher";
  await pick(page, "notes.txt", `${garbled}\n`);
  await shows(page, "#findings", /In 1 line, an earlier program has garbled/);
  await pick(page, "tree.ged", `0 HEAD\n1 CHAR UTF-8\n0 @I1@ INDI\n1 NOTE ${garbled}\n0 TRLR\n`);
  await shows(page, "#findings", /GEDCOM.*In 1 line, an earlier program has garbled/);
});

onPage("the description counts all records in doubt, and follows what is decided", async (page) => {
  const parts = [marcText(Array(3).fill("\xC5land"), " "), "\n", marcText(["\xC5s"])];
  await pick(page, "doubts.mrk", Buffer.concat(parts.map((part) => Buffer.from(part))));
  await shows(page, "#findings", /of 4 records is in doubt/);
  await page.click("#review-list [role=option]:has-text('r3')");
  await press(page, /Åland/);
  await shows(page, "#findings", /of 3 records is in doubt/);
  await page.click("#review-list [role=option]:has-text('r3')");
  await page.click("#review-whole");
  await shows(page, "#record", /Åland/);
  await press(page, "Undo");
  await shows(page, "#record", /¿land/);
});

onPage("the description counts dialects", async (page) => {
  const unimarc =
    "\n=LDR  00000nam  2200000   450 \n=001  u1\n=100  \\\\$a19900101d1990    m  y0frey50      ba\n" +
    "=200  1\\$aTitre\n";
  await pick(page, "two.mrk", Buffer.concat([marcText(["One", "Two"]), Buffer.from(unimarc)]));
  await shows(page, "#findings", /3 records as MarcEdit text: 2 in MARC 21 and 1 in UNIMARC/);
});

onPage("the result names what was done, and is not green for garbled text or dropped words", async (page) => {
  await pick(page, "export.2024.01.15", marcText([utf8("\u0098Die \u009CBÃ¼cher")]));
  await convert(page);
  await shows(page, "#outcome .warn", /still garbled/);
  assert.equal((await download(page, "#download-output")).name, "export.2024.01.15-utf-8");
  const earlier = await page.getAttribute("#download-output", "href");
  await page.evaluate("URL.revokeObjectURL = (url) => (globalThis.freed ??= []).push(url)");

  await page.check("#repair");
  assert.ok((await page.evaluate("freed")).includes(earlier));
  await page.selectOption("#toFormat", "marcxml");
  await convert(page);
  await shows(page, "#outcome .good", /Nothing was lost/);
  await shows(page, "#outcome", /15: MarcEdit text in Unicode.*15-utf-8-mended\.xml: MARCXML.*Mend garbled/);

  await page.click("summary");
  await page.selectOption("#nonSort", "drop");
  await convert(page);
  await shows(page, "#outcome .warn", /words that do not sort were removed/);
  await shows(page, "#outcome .texts", /remove the words too/);
});

onPage("options start afresh with each file, and those that cannot work say why", async (page) => {
  await pick(page, "sample.mrc", SAMPLE);
  await page.click("summary");
  await page.selectOption("#nonSort", "drop");
  await page.selectOption("#toFormat", "marcxml");
  await shows(page, "summary", /remove the words too/);
  const option = page.locator("#target option[value=marc-8]:disabled");
  assert.equal(await option.textContent(), "MARC-8: not possible in MARCXML");

  await pick(page, "serials.mab", MAB2);
  assert.equal(await page.inputValue("#nonSort"), "");
  assert.equal(await page.locator("#toFormat option[value=marcxml]").count(), 0);
  await convert(page);
  assert.equal((await download(page, "#download-output")).name, "serials-utf-8.mab");
  await pick(page, "words.txt", "words\n");
  assert.ok(await page.isDisabled("#toFormat"));
  await shows(page, "#toFormat-note", /Only MARC, MAB2 and PICA\+/);
});

onPage(
  "a record that is left out is shown so, and an output without records is not offered",
  async (page) => {
    await pick(page, "damaged.mrc", DAMAGED);
    await shows(page, "#record", /Left out\./);
    await pick(page, "cut.mrc", SAMPLE.subarray(0, 150));
    await convert(page);
    await shows(page, "#result", /Not converted.*No record could be written/s);
    assert.equal(await page.locator("#download-output").count(), 0);
    await inspect(page, "left-out");

    await pick(page, "sample.mrc", SAMPLE);
    await page.click("summary");
    await page.check("#strict");
    await convert(page);
    await shows(page, "#result", /Not converted.*Record 4: A character could not be read/s);
    assert.equal(await page.locator("#download-output").count(), 0);
  },
);

onPage("what cannot be opened gets a sentence", async (page) => {
  await pick(page, "scan.pdf", Buffer.from("%PDF-1.7\n%\xe2\xe3\n", "latin1"));
  await shows(page, "#findings", /PDF/);
  assert.ok(await page.isHidden("#convert"));
  await inspect(page, "refused");
  await pick(page, "empty.mrc", "");
  await shows(page, "#findings", /This file is empty/);
  truncateSync(saved("huge.mrc", ""), 601e6);
  await page.setInputFiles("#file", `${folder}/huge.mrc`);
  await shows(page, "#findings", /larger than the 600 MB/);

  const devtools = await page.context().newCDPSession(page);
  const drop = async (...files) => {
    const data = { items: [], files, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"])
      await devtools.send("Input.dispatchDragEvent", { type, x: 300, y: 150, data });
  };
  mkdirSync(`${folder}/exports`);
  await drop(`${folder}/exports`);
  await shows(page, "#drop-note", /That is a folder/);
  await drop(saved("one.mab", MAB2), saved("two.mab", MAB2));
  await shows(page, "#drop-note", /2 files/);
  await drop(`${folder}/one.mab`);
  await shows(page, "#record", /331.*Bücher/);
});

onPage(
  "a file that changes on disk gets a sentence, and keeps its decisions when chosen again",
  async (page) => {
    await pick(page, "live.mrc", SAMPLE);
    await checked(page);
    await press(page, "Accept");
    await checked(page);
    const later = new Date(Date.now() + 60_000);
    utimesSync(saved("live.mrc", Buffer.concat([SAMPLE, SAMPLE])), later, later);
    await convert(page);
    await shows(page, "#result", /“live.mrc” has been changed, moved or locked/);
    await page.setInputFiles("#file", `${folder}/live.mrc`);
    await shows(page, "#review-state", /2 of 2 decided/);
  },
);

onPage("a file that may be cut off is not green, and an empty gzip file is called empty", async (page) => {
  await pick(page, "cut.pica", "003@ $0123\n021A $aDas römische Rei");
  await shows(page, "#findings", /may be cut off/);
  await convert(page);
  await shows(page, "#outcome .warn", /may be cut off/);
  await pick(page, "cut.gz", gzipSync(SAMPLE).subarray(0, -4));
  await shows(page, "#findings", /The gzip stream is cut off, so the rest was left out\./);
  await pick(page, "nothing.gz", gzipSync(""));
  await shows(page, "#findings", /is empty inside/);
});

onPage("a forced charset is not claimed for records that stay in Unicode", async (page) => {
  await pick(page, "unicode.mrk", marcText([Buffer.from("Bücher").toString("latin1")]));
  await page.selectOption("#source", "windows-1256");
  await shows(page, "#overrule-effect", /would change no record/);
  await page.click("#confirm-source");
  await checked(page);
  await shows(page, "#findings", /You chose Arabic .* stays Unicode: 1 record\./);
});

onPage("notes call charsets by their names", async (page) => {
  await pick(page, "wrong.mrk", marcText([Buffer.from("Bücher für München").toString("latin1")], " "));
  await shows(page, "#items", /It declares MARC-8, but the bytes are Unicode \(UTF-8\)/);
});
