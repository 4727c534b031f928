// Settling losses, doubts and repairs in the page, and exchanging that with the command.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";

import { inspect, onPage } from "./browser.mjs";
import { checked, convert, download, marcText, output, pick, press, shows, utf8 } from "./converter.mjs";
import { SAMPLE, command, folder, saved } from "./support.mjs";

const SOUND = ["Bücher für München", "Le café des éditeurs"].map(utf8);
const MIXED = marcText([...SOUND, "\xC5land"], " ");

async function openSample(page) {
  await pick(page, "sample.mrc", SAMPLE);
  await page.check("#repair");
  await checked(page);
}

onPage("a reading applies to its record alone", async (page) => {
  await pick(page, "mixed.mrk", MIXED);
  await shows(page, "#findings", /of 1 record is in doubt/);
  await shows(page, "#review-record", /Record 3/);
  await inspect(page, "doubt");
  await press(page, /Åland/);
  await checked(page);
  assert.doesNotMatch(await page.innerText("#findings"), /doubt/);
  await shows(page, "#items", /Read as Western.*Åland/);
  await page.click("#review-later");
  await shows(page, "#review-record", /Record 1 r1 · Bücher für München/);
  assert.deepEqual(await output(page), marcText([...SOUND, utf8("Åland")]));
  await shows(page, "#outcome .good", /Nothing was lost\./);
});

onPage("a charset is forced on the file only after the page has said what that changes", async (page) => {
  await pick(page, "mixed.mrk", MIXED);
  await page.selectOption("#source", { label: "Cyrillic (Windows-1251)" });
  await shows(page, "#overrule-effect", /would change 2 sound records/);
  await inspect(page, "overrule");
  await page.click("text=Leave it as it is");
  assert.equal(await page.inputValue("#source"), "");

  await page.selectOption("#source", "windows-1251");
  await page.click("#confirm-source");
  await shows(page, "#findings", /All of it is read as Cyrillic \(Windows-1251\)/);
  assert.deepEqual(await output(page), command("mixed.mrk", MIXED, ["-f", "windows-1251"]).output);
  await shows(page, "#outcome .warn", /has changed 2 sound records/);
});

onPage("a text whose charset cannot be told is read as chosen by eye", async (page) => {
  await pick(page, "name.txt", Buffer.from("P\xe9rez\n", "latin1"));
  await page.waitForSelector("#candidates:visible");
  assert.ok(await page.isHidden("#convert"));
  await inspect(page, "undecided");
  await page.click("#candidates .reading:has-text('Pérez')");
  await shows(page, "#record", /Pérez/);
  assert.equal(String(await output(page)), "Pérez\n");
});

onPage("a review by keyboard gives a work list with which the command writes the same", async (page) => {
  const tabTo = async (selector) => {
    const hasFocus = () => page.locator(selector).evaluateAll((all) => all.includes(document.activeElement));
    for (let presses = 0; !(await hasFocus()); presses++) {
      assert.ok(presses < 30, selector);
      await page.keyboard.press("Tab");
    }
  };
  const activate = async (selector, key = "Enter") => {
    await tabTo(selector);
    await page.keyboard.press(key);
    assert.ok(await page.evaluate("document.activeElement !== document.body"), selector);
  };
  await activate("#sample");
  await page.waitForSelector("#about-title:focus");
  await activate("#repair", "Space");
  await checked(page);
  await tabTo("#review-list");
  await page.keyboard.press("Home");
  await shows(page, "#review-record", /Record 4 demo-4 · Le café des éditeurs/);
  await shows(page, "#items", /260 \$b.*A character could not be read/);
  await inspect(page, "review");
  await activate("#items button:text-is('Correct')");
  await page.keyboard.press("Control+A");
  await page.keyboard.type("Éditions du Héron,");
  await inspect(page, "correction");
  await page.keyboard.press("Enter");
  await shows(page, "#review-record", /Record 3/);
  await activate("#items button:text-is('Accept')");
  await activate("#items button:text-is('Refuse the repair')");
  await checked(page);
  await shows(page, "#review-state", /3 of 3 decided\. 3 decisions are not saved/);
  await page.emulateMedia({ colorScheme: "dark" });
  await activate("#convert");
  await page.waitForSelector("#result-title:focus");
  await inspect(page, "decided");

  const written = (await download(page, "#download-output")).read();
  assert.match(String(written), /Bücher für München.*ein Fèuhrer.*Héron,/s);
  const list = saved("list.csv", (await download(page, "#save-worklist")).read());
  assert.deepEqual(written, command("catalogue.mrc", SAMPLE, ["--repair", "--decisions", list]).output);
  const account = String((await download(page, "#download-account")).read());
  for (const bytes of [SAMPLE, written])
    assert.ok(account.includes(createHash("sha256").update(bytes).digest("hex")));
});

onPage("the command's work list is the page's, and is loaded when filled in", async (page) => {
  command("sample.mrc", SAMPLE, ["--repair", "--worklist", "made.csv"]);
  await openSample(page);
  const list = readFileSync(`${folder}/made.csv`, "utf8");
  assert.equal(String((await download(page, "#save-worklist")).read()), list);

  await page.setInputFiles("#decisions-file", saved("bad.csv", list.replace(",,\r\n", ",perhaps,\r\n")));
  await shows(page, "#review-note", /No decision was loaded.*row 2.*perhaps/);
  const filled = saved("filled.csv", list.replaceAll(",,\r\n", ",accept,\r\n"));
  await page.setInputFiles("#decisions-file", filled);
  await shows(page, "#review-state", /3 of 3 decided\.$/);
  await convert(page);
  await shows(page, "#outcome .good", /beyond what you have accepted/);
});

onPage("rows are filtered by kind, and a decision can be taken back", async (page) => {
  await openSample(page);
  await page.selectOption("#kind", { label: "Mended text (2)" });
  await shows(page, "#review-record", /Record 3/);
  await press(page, "Refuse the repair");
  await page.click("#review-whole");
  await shows(page, "#record", /Mèunchen/);
  await press(page, "Undo");
  await shows(page, "#record", /München/);
  await shows(page, "#review-state", /0 of 3 decided\.$/);
});

onPage("a correction that the target cannot hold stays open", async (page) => {
  await pick(page, "one.mrk", marcText([utf8("Łódź")]));
  await page.selectOption("#target", "windows-1252");
  await checked(page);
  await press(page, "Correct");
  await page.fill("#items input", "Lodž Ł");
  await page.press("#items input", "Enter");
  await checked(page);
  await shows(page, "#outlook", /Still open: 1 loss\./);
  await press(page, "Accept");
  await checked(page);
  await shows(page, "#outlook", /No loss is open/);
  assert.match((await output(page)).toString("latin1"), /Lod\x9E L\n/);
});

onPage("unsaved decisions are dropped only with the person's leave", async (page) => {
  await openSample(page);
  await press(page, "Accept");
  const isKept = () => page.evaluate("!dispatchEvent(new Event('beforeunload', { cancelable: true }))");
  assert.ok(await isKept());
  const questions = [];
  page.once("dialog", (dialog) => questions.push(dialog.message()) && dialog.dismiss());
  await page.click("#sample");
  assert.match(questions[0], /1 decision that no saved work list has/);
  await shows(page, "#review-state", /1 of 3 decided/);

  await download(page, "#save-worklist");
  assert.ok(!(await isKept()));
  await page.click("#sample");
  await shows(page, "#review-state", /0 of 1 decided/);
});

onPage("another charset is shown before it applies, and outlasts the acceptance of a loss", async (page) => {
  await pick(page, "one.mrk", marcText(["Caf\xE2e \xAFx$bM\xE8unchen"], " "));
  await page.selectOption("#target", "windows-1252");
  await checked(page);
  await press(page, "Another character set");
  await page.selectOption("#items select", "windows-1250");
  await shows(page, "#items .sample", /Cafâe Żx.*Mčunchen/);
  await inspect(page, "another-charset");
  await press(page, "Apply");
  await checked(page);
  await shows(page, "#outlook", /Still open: 2 losses/);
  for (let presses = 0; presses < 2; presses++) {
    await press(page, "Accept");
    await checked(page);
  }
  const written = await output(page);
  assert.match(written.toString("latin1"), /Cafâe Zx\$bMcunchen/);
  await shows(page, "#outcome .good", /beyond what you have accepted/);
  const list = saved("list.csv", (await download(page, "#save-worklist")).read());
  const flags = ["-t", "windows-1252", "--decisions", list];
  assert.deepEqual(written, command("one.mrk", readFileSync(`${folder}/one.mrk`), flags).output);
});

onPage("a charset that was not confirmed does not stand above a result", async (page) => {
  await pick(page, "mixed.mrk", MIXED);
  await page.selectOption("#source", "windows-1251");
  await page.waitForSelector("#confirm-source");
  await convert(page);
  assert.equal(await page.inputValue("#source"), "");
  assert.equal(await page.innerText("#overrule-effect"), "");
});

onPage("the account has the digest of the list with its decisions, and an undo is unsaved", async (page) => {
  const account = async () => {
    await convert(page);
    return String((await download(page, "#download-account")).read());
  };
  await openSample(page);
  await press(page, "Accept");
  await checked(page);
  assert.match(await account(), /no one saved work list has: 1/);
  const list = (await download(page, "#save-worklist")).read();
  const digest = createHash("sha256").update(list).digest("hex");
  assert.ok((await account()).includes(digest));

  await page.press("#review-list", "Home");
  await press(page, "Undo");
  await shows(page, "#review-state", /1 decision is not saved/);
  await page.setInputFiles("#decisions-file", saved("again.csv", list));
  await shows(page, "#review-state", /1 of 3 decided\.$/);
  saved("again.csv", "The spreadsheet has saved it anew.");
  assert.match(await account(), new RegExp(`again\\.csv.*${digest}`, "s"));
});

onPage("decisions that match nothing are counted for as long as they do", async (page) => {
  await openSample(page);
  await page.selectOption("#kind", "mended");
  await press(page, "Accept");
  await page.uncheck("#repair");
  await shows(page, "#review-state", /1 decision is about nothing that is listed/);
  await page.check("#repair");
  await shows(page, "#review-state", /1 of 3 decided\. 1 decision is not saved/);
});

onPage("without mending, each garbled text is listed once", async (page) => {
  await pick(page, "notes.txt", "BÃ¼cher fÃ¼r MÃ¼nchen\nplain\ncafÃ© des Ã©diteurs\n");
  await checked(page);
  assert.deepEqual(await page.locator("#kind option").allInnerTexts(), ["All kinds (2)", "Garbled text (2)"]);
  await page.click("#review-later");
  await shows(page, "#items", /If mended\s*café des éditeurs/);
});
