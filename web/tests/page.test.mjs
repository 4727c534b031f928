// The page as a whole, and its downloads.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { createReadStream, statSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { PAGE, inspect, onPage } from "./browser.mjs";
import { convert, download, goTo, pick, shows } from "./converter.mjs";
import { DAMAGED, SAMPLE, command } from "./support.mjs";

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

onPage("the downloads are the command's, byte for byte", async (page) => {
  await pick(page, "damaged.mrc.gz", gzipSync(DAMAGED));
  await page.selectOption("#toFormat", "marcxml");
  await page.check("#repair");
  await page.click("summary");
  await page.selectOption("#normalize", "nfd");
  await convert(page);
  const flags = ["--to-format", "marcxml", "--repair", "--normalize", "nfd"];
  const expected = command("damaged.mrc.gz", gzipSync(DAMAGED), flags);
  for (const what of ["output", "report", "rejects"])
    assert.deepEqual((await download(page, `#download-${what}`)).read(), expected[what]);
  await inspect(page, "result");
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 360, height: 700 });
  await inspect(page, "result-narrow");
});

onPage("500 MB are converted, and the page takes a click on Cancel meanwhile", async (page) => {
  const firstRecord = SAMPLE.subarray(0, SAMPLE.indexOf(0x1d) + 1);
  const copies = Math.ceil(500e6 / firstRecord.length);
  await pick(page, "large.mrc", Buffer.alloc(copies * firstRecord.length, firstRecord));
  await page.click("#convert");
  await page.waitForSelector("#progress:not([value='0'])");
  assert.ok(await page.isDisabled("#convert"));
  await page.waitForSelector("#cancel:focus");
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/working.png` });
  await page.click("#cancel");
  await shows(page, "#status", /Cancelled/);
  assert.ok((await page.isHidden("#working")) && (await page.isHidden("#result")));

  await convert(page);
  const converted = command("first.mrc", firstRecord).output;
  const hash = createHash("sha256");
  for await (const piece of createReadStream((await download(page, "#download-output")).path))
    hash.update(piece);
  assert.equal(
    hash.digest("hex"),
    createHash("sha256")
      .update(Buffer.alloc(copies * converted.length, converted))
      .digest("hex"),
  );

  // More rows than a browser can lay out.
  await shows(page, "#found", /^[\d,]+ records$/);
  await goTo(page, String(copies));
  await shows(page, "#record-list [aria-selected=true]", copies.toLocaleString("en"));
  await shows(page, "#record", /Příběhy/);
});
