// The view that compares two files.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { inspect, onPage } from "./browser.mjs";
import { BINARY, MAB2, SAMPLE, command, folder, saved } from "./support.mjs";

/** MarcEdit text in UTF-8, with a record for each identifier. */
const records = (fields) =>
  Object.entries(fields)
    .map(([id, lines]) => `=LDR  00000nam a2200000 a 4500\n=001  ${id}\n${lines.join("\n")}\n\n`)
    .join("");

const OLD = records({
  r1: ["=100  1\\$aNováková, Růžena", "=245  10$aPříběhy z řeky$cRůžena Nováková"],
  r2: ["=245  10$aBücher 𝔞us München", "=500  \\\\$aA note that is lost"],
  r3: ["=245  10$aNever arrived"],
  r4: ["=245  10$aUntouched"],
});
const NEW = records({
  r4: ["=245  10$aUntouched"],
  r1: ["=100  1\\$aNováková, Růžena", "=245  10$aPribehy z reky$cRůžena Nov"],
  r2: ["=245  10$aBücher 𝔞us Munchen"],
  r5: ["=245  10$aA stranger"],
});

async function choose(page, files) {
  await page.click("#to-compare");
  for (const [index, [name, bytes]] of Object.entries(files).entries())
    await page.setInputFiles(`#compare-${["old", "new"][index]}-file`, saved(name, bytes));
}

async function compare(page, files = {}) {
  await choose(page, files);
  await page.click("#compare-start");
  await page.waitForSelector("#compare-result-title:focus");
  return page.innerText("#compare-result");
}

async function download(page, selector) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click(selector)]);
  return readFileSync(await file.path(), "utf8");
}

const drop = (page, selector, names) =>
  page.locator(selector).evaluate((target, names) => {
    const dataTransfer = new DataTransfer();
    for (const name of names) dataTransfer.items.add(new File(["text\n"], name));
    target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, names);

const focused = (page) => page.evaluate(() => document.activeElement.id || document.activeElement.localName);

onPage("differences are marked letter by letter, and saved as the command saves them", async (page) => {
  const result = await compare(page, { "old.mrk": OLD, "new.mrk": NEW });
  assert.match(result, /^6 differences/);
  assert.match(result, /Equal records\s+1\s+Changed records\s+2\s+Missing records\s+1\s+Added records\s+1/);
  assert.match(result, /Record 1, now 2\s+r1\s+Příběhy z řeky.*245 \$a\s+Accents dropped/s);
  await inspect(page, "compare");
  assert.match(await page.innerText(".compare-field"), /^\$a\s+A note that is lost$/);
  await page.click("label:has-text('Accents dropped')");
  assert.deepEqual(await page.locator("dd.old mark").allInnerTexts(), ["ří", "ě", "ř", "ü"]);
  assert.deepEqual(await page.locator("dd.new mark").allInnerTexts(), ["ri", "e", "r", "u"]);

  const flags = ["compare", "old.mrk", "new.mrk", "--worklist", "list.csv"];
  assert.equal(spawnSync(BINARY, flags, { cwd: folder }).status, 1);
  assert.equal(await download(page, "#compare-work-list"), readFileSync(`${folder}/list.csv`, "utf8"));
  const account = await download(page, "#compare-account");
  for (const text of [OLD, NEW]) assert.ok(account.includes(createHash("sha256").update(text).digest("hex")));

  await page.click("#compare-swap");
  assert.ok(await page.isHidden("#compare-result"));
  assert.match(await compare(page), /Old\s+new\.mrk.*Added field/s);
});

onPage("a faithful conversion is green, in any charset and syntax", async (page) => {
  const sound = SAMPLE.subarray(0, SAMPLE.indexOf(0x1d) + 1);
  const { output } = command("sound.mrc", sound, ["--to-format", "marcxml", "--normalize", "nfd"]);
  const result = await compare(page, { "sound.mrc": sound, "sound.xml.gz": gzipSync(output) });
  assert.match(result, /^No differences.*sound\.mrc · 1 record.*MARC-8.*sound\.xml\.gz.*MARCXML.*UTF-8/s);
  assert.equal(await page.locator("#compare-result .good").count(), 1);
  await inspect(page, "compare-faithful");

  const serials = { "old.mab": MAB2, "new.mab": command("serials.mab", MAB2).output };
  assert.match(await compare(page, serials), /^No differences.*Equal records\s+3/s);
  assert.match(await compare(page, { "a.txt": "", "b.txt": "" }), /nothing to compare/);
  assert.equal(await page.locator("#compare-result .good").count(), 0);
});

onPage("mending is no difference if it is asked for, and is not kept for the next file", async (page) => {
  const garbled = records({ r1: ["=245  10$aDas rÃ¶mische Reich in MÃ¼nchen"] });
  const mended = records({ r1: ["=245  10$aDas römische Reich in München"] });
  assert.match(
    await compare(page, { "garbled.mrk": garbled, "mended.mrk": mended }),
    /Repaired \(UTF-8 read as Latin-1\)/,
  );
  await page.check("#compare-repair");
  assert.match(await compare(page), /^No differences.*mended first/s);
  await choose(page, { "other.mrk": garbled });
  assert.ok(!(await page.isChecked("#compare-repair")));
});

onPage("a correction is no difference once its work list is loaded", async (page) => {
  const broken = Buffer.from(records({ r1: ["=245  10$aH\xffron"] }), "latin1");
  command("broken.mrk", broken, ["-f", "utf-8", "--worklist", "open.csv"]);
  const list = saved("filled.csv", readFileSync(`${folder}/open.csv`, "utf8").trimEnd() + "Héron\n");
  const { output } = command("broken.mrk", broken, ["-f", "utf-8", "--decisions", list]);
  await choose(page, { "broken.mrk": broken, "corrected.mrk": output });
  await page.selectOption("#compare-old-source", "utf-8");
  assert.match(await compare(page), /Loss in reading the old file/);
  await page.setInputFiles("#compare-decisions-file", list);
  assert.match(await compare(page), /^No differences.*with its decisions/s);
  const digest = createHash("sha256").update(readFileSync(list)).digest("hex");
  assert.match(await download(page, "#compare-account"), new RegExp(`filled\\.csv.*${digest}`, "s"));
  assert.doesNotMatch(await page.innerText("#compare-result"), /matches nothing/);
  await page.setInputFiles("#compare-decisions-file", saved("other.csv", "a,b\n1,2\n"));
  assert.match(await compare(page), /^Not compared.*other\.csv/is);
  await page.click("#compare-decisions-pick");
  assert.match(await compare(page), /In the old file: A character could not be read\./);

  await choose(page, { "another.mrk": OLD });
  await page.setInputFiles("#compare-decisions-file", list);
  assert.match(await compare(page), /filled\.csv: 1 decision matches nothing/);
  assert.match(await download(page, "#compare-account"), /1 decision matches nothing/);
});

onPage("a file that cannot be compared is named, and a doubt is settled by eye", async (page) => {
  const pdf = Buffer.from("%PDF-1.7\n%\xe2\xe3\n", "latin1");
  assert.match(await compare(page, { "a.mrk": OLD, "scan.pdf": pdf }), /The new file, scan\.pdf, .*PDF/);

  await compare(page, { "name.txt": Buffer.from("P\xe9rez\n", "latin1"), "utf8.txt": "Pérez\n" });
  await inspect(page, "compare-doubt");
  await page.click(".compare-readings button:has-text('Pérez')");
  await page.waitForSelector("#compare-result-title:focus:text-is('No differences')");

  rmSync(`${folder}/utf8.txt`);
  assert.match(await compare(page), /^Not compared.*utf8\.txt.*choose it again/s);
});

onPage("files are dropped one by one or both at once", async (page) => {
  await choose(page, {});
  await inspect(page, "compare-start");
  await drop(page, "#compare-new-name", ["second.txt"]);
  assert.equal(await page.innerText("#compare-status"), "Choose the old file too.");
  assert.ok(await page.isDisabled("#compare-start"));
  await drop(page, "header", ["a.txt", "b.txt", "c.txt"]);
  assert.match(await page.innerText("#compare-status"), /3 files/);
  await drop(page, "header", ["a.txt", "b.txt"]);
  assert.match(await compare(page), /^No differences.*Old\s+a\.txt · 1 line.*New\s+b\.txt/s);
});

onPage("it all works by keyboard in the dark, and the focus stays in the view", async (page) => {
  await page.emulateMedia({ colorScheme: "dark" });
  await choose(page, {});
  await page.press("#compare-sample", "Enter");
  await page.waitForSelector("#compare-result-title:focus");
  await inspect(page, "compare-dark");

  const lines = (text) => `${text}\n`.repeat(1100);
  await compare(page, { "many.txt": lines("Bücher für Kinder"), "plain.txt": lines("Bucher fur Kinder") });
  for (const key of ["Tab", "Tab", "Tab", "ArrowRight", "Tab", "Enter"]) await page.keyboard.press(key);
  assert.match(await page.innerText("article:focus"), /^Line 51/);
  await page.locator("#compare-result button").evaluate((more) => {
    while (!more.hidden) more.click();
  });
  assert.match(
    await page.innerText("#compare-result"),
    /1,000 of 1,100 differences are shown. The work list/,
  );
  assert.equal(await focused(page), "article");
});

onPage("cancelling says so", async (page) => {
  const long = Buffer.alloc(60e6, "A line of a long file\n");
  await choose(page, { "long.txt": long, "copy.txt": long });
  await page.press("#compare-start", "Enter");
  await page.waitForSelector("#compare-progress:not([value='0'])");
  assert.ok(await page.isDisabled("#compare-start"));
  await page.keyboard.press("Enter");
  assert.match(await page.innerText("#compare-status"), /^Cancelled/);
  assert.equal(await focused(page), "compare-start");
});

onPage("a narrow window wraps Hebrew in reading order, and markup stays text", async (page) => {
  await page.setViewportSize({ width: 360, height: 700 });
  const hebrew = "תולדות הספריות בארץ ישראל מימי קדם ועד ימינו אלה";
  const file = (first, last) =>
    records({
      "<b>": [`=245  10$a${first} ${hebrew} ${last}`, `=500  \\\\$a<img src=x> ${first}${"x".repeat(90)}`],
    });
  await compare(page, {
    [`<i>${"long".repeat(20)}.mrk`]: file("ראשון", "אחרון"),
    "b.mrk": file("ראשוז", "אחרוז"),
  });
  const box = page.locator("dd.old:dir(rtl)");
  const [whole, first, last] = await Promise.all(
    [box, box.locator("mark").first(), box.locator("mark").last()].map((each) => each.boundingBox()),
  );
  assert.ok(first.y < last.y && first.x > whole.x + whole.width / 2);
  assert.equal(await page.locator("#compare-view :is(img, i, h3 b)").count(), 0);
  await inspect(page, "compare-narrow");
});

onPage("a dropped folder gets a sentence, and the view stays", async (page) => {
  await page.click("#to-compare");
  await page.waitForSelector("#compare-view:visible");
  mkdirSync(`${folder}/exports`);
  const devtools = await page.context().newCDPSession(page);
  const data = { items: [], files: [`${folder}/exports`], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"])
    await devtools.send("Input.dispatchDragEvent", { type, x: 300, y: 250, data });
  await page.waitForSelector("#compare-status:has-text('That is a folder'):visible");
  assert.equal(await page.innerText("#compare-old-name"), "Drop it here");
});
