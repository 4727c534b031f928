// The view that converts a file.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { createReadStream, readFileSync, statSync, truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { PAGE, inspect, onPage } from "./browser.mjs";
import { DAMAGED, MAB2, SAMPLE, command, folder, saved } from "./support.mjs";

const settled = (page) => page.waitForSelector("#records:not([aria-busy]) > *");

async function pick(page, name, bytes) {
  await page.setInputFiles("#file", saved(name, bytes));
  await page.waitForSelector(`#about-title:has-text(${JSON.stringify(name)}):visible`);
}

async function convert(page) {
  await page.click("#convert");
  await page.waitForSelector("#result:visible");
}

async function download(page, what) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click(`#download-${what}`)]);
  return file.path();
}

onPage("it is small, and may connect nowhere", async (page) => {
  assert.ok(statSync(PAGE).size < 4e6);
  const directive = await page.evaluate(() => {
    fetch("data:,").catch(() => {});
    return new Promise((resolve) =>
      document.addEventListener("securitypolicyviolation", (event) => resolve(event.effectiveDirective)),
    );
  });
  assert.equal(directive, "connect-src");
  await inspect(page, "start");
});

onPage("the sample is converted by keyboard alone, and a problem leads to its record", async (page) => {
  const tabTo = async (selector) => {
    for (
      let presses = 0;
      !(await page
        .locator(selector)
        .first()
        .evaluate((each) => each === document.activeElement));
      presses++
    ) {
      assert.ok(presses < 20, selector);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("#sample");
  await page.keyboard.press("Enter");
  await settled(page);
  assert.match(await page.innerText("#findings"), /6 MARC 21 records, in the character set MARC-8/);
  assert.ok((await page.locator("#records mark").allInnerTexts()).includes("Příběhy"));
  await inspect(page, "sample");
  await tabTo("#repair");
  await page.keyboard.press("Space");
  await page.waitForSelector("#records mark:text-is('München')");
  await tabTo("#convert");
  await page.keyboard.press("Enter");
  await page.waitForSelector("#result-title:focus");
  await tabTo(".problems button");
  await page.keyboard.press("Enter");
  assert.match(await page.innerText(".sought"), /Héron\uFFFD/);
  await inspect(page, "result");
});

onPage("the downloads are the command's, byte for byte", async (page) => {
  await pick(page, "damaged.mrc.gz", gzipSync(DAMAGED));
  await settled(page);
  assert.match(await page.innerText("#records"), /Record 1\s+It cannot be converted.*Record 2.*demo-1/s);
  await page.selectOption("#toFormat", "marcxml");
  await page.check("#repair");
  await page.click("summary");
  await page.selectOption("#normalize", "nfd");
  await convert(page);
  const expected = command("damaged.mrc.gz", gzipSync(DAMAGED), [
    "--to-format",
    "marcxml",
    "--repair",
    "--normalize",
    "nfd",
  ]);
  for (const what of ["output", "report", "rejects"])
    assert.deepEqual(readFileSync(await download(page, what)), expected[what]);
  await page.emulateMedia({ colorScheme: "dark" });
  await inspect(page, "dark");
});

onPage("a charset in doubt is chosen by eye", async (page) => {
  await pick(page, "name.txt", Buffer.from("P\xe9rez\n", "latin1"));
  assert.ok(await page.isDisabled("#convert"));
  await inspect(page, "doubt");
  await page.click(".reading:has-text('Pérez')");
  await page.waitForSelector("#records mark:text-is('Pérez')");
  await convert(page);
  assert.equal(readFileSync(await download(page, "output"), "utf8"), "Pérez\n");
});

onPage("a dropped file of MAB2 shows its fields", async (page) => {
  await page.evaluate(
    (bytes) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], "serials.mab"));
      document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
    },
    [...MAB2],
  );
  await settled(page);
  assert.match(await page.innerText("#records"), /Record 3/);
  assert.match(await page.innerText("#records"), /331.*Bücher/);
});

onPage("catalogue text is never markup, and a narrow window holds text from right to left", async (page) => {
  await page.setViewportSize({ width: 360, height: 700 });
  const markup = "<img src=x onerror=alert(1)>";
  await pick(page, "<b>.txt", `${markup} \uFFFD\nتاريخ المكتبات (1987).\nabc\u202Edef ${"x".repeat(300)}\n`);
  await settled(page);
  await convert(page);
  assert.equal(await page.locator("main img, main b").count(), 0);
  assert.ok((await page.innerText("#records")).includes(markup));
  assert.equal(await page.locator("#records bdi:dir(rtl)").count(), 1);
  await inspect(page, "narrow");
});

onPage("bad files are refused in plain words", async (page) => {
  await pick(page, "scan.pdf", Buffer.from("%PDF-1.7\n%\xe2\xe3\n", "latin1"));
  assert.match(await page.innerText("#findings"), /PDF/);
  assert.ok(await page.isHidden("#convert"));
  await inspect(page, "refused");

  truncateSync(saved("huge.mrc", ""), 601e6);
  await page.setInputFiles("#file", `${folder}/huge.mrc`);
  await page.waitForSelector("#findings:has-text('larger than the 600 MB')");

  await pick(page, "empty.mrc", "");
  await convert(page);
  assert.equal(statSync(await download(page, "output")).size, 0);
  await pick(page, "cut.mrc", SAMPLE.subarray(0, -40));
  await convert(page);
  assert.match(await page.innerText("#result"), /with losses.*Rejected\s+1/s);
  await page.selectOption("#target", "bis");
  await convert(page);
  assert.match(await page.innerText("#result"), /Not converted.*cannot be written in bis/s);
});

onPage("500 MB are converted, and the page takes a click on Cancel meanwhile", async (page) => {
  const firstRecord = SAMPLE.subarray(0, SAMPLE.indexOf(0x1d) + 1);
  const copies = Math.ceil(500e6 / firstRecord.length);
  await pick(page, "large.mrc", Buffer.alloc(copies * firstRecord.length, firstRecord));
  await page.click("#convert");
  await page.waitForSelector("#progress:not([value='0'])");
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/working.png` });
  await page.click("#cancel");
  assert.ok((await page.isHidden("#working")) && (await page.isHidden("#result")));

  await convert(page);
  const converted = command("first.mrc", firstRecord).output;
  const hash = createHash("sha256");
  for await (const piece of createReadStream(await download(page, "output"))) hash.update(piece);
  assert.equal(
    hash.digest("hex"),
    createHash("sha256")
      .update(Buffer.alloc(copies * converted.length, converted))
      .digest("hex"),
  );
});
