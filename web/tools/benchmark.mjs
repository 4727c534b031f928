// Races the package against yaz-iconv on a file of MAB2, 32 times over: benchmark.mjs FILE

import { execFileSync } from "node:child_process";
import { createReadStream, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** @type {typeof import("../src/package/index.js")} */
const bibcodec = await import(new URL("../dist/package/node.js", import.meta.url).href);

const bytes = Buffer.concat(Array(32).fill(readFileSync(process.argv[2] ?? "")));
const folder = mkdtempSync(join(tmpdir(), "bibcodec-"));
const file = join(folder, "input");
writeFileSync(file, bytes);

/** @type {Record<string, () => unknown>} */
const jobs = {
  "`yaz-iconv`": () => execFileSync("yaz-iconv", ["-f", "iso5426", "-t", "utf8", file], { stdio: "ignore" }),
  "`decode`": () => bibcodec.decode(bytes, "mab2"),
  "`convert`": () => bibcodec.convert(bytes),
  "`convertStream`, from a file": async () => {
    for await (const piece of bibcodec.convertStream(createReadStream(file))) void piece;
  },
};

// They take turns, so that all meet the same machine, and each one's best round counts.
/** @type {Map<string, number>} */
const best = new Map();
for (let round = 0; round < 4; round++) {
  for (const [name, job] of Object.entries(jobs)) {
    const start = performance.now();
    await job();
    best.set(name, Math.min(performance.now() - start, best.get(name) ?? Infinity));
  }
}
rmSync(folder, { recursive: true });

const [peer = NaN] = best.values();
console.log("| Call | MB/s | Ratio |\n|---|--:|--:|");
for (const [name, time] of best) {
  console.log(`| ${name} | ${(bytes.length / time / 1000).toFixed(0)} | ${(peer / time).toFixed(1)}x |`);
}
