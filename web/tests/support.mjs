// The command, as the peer that the page and the package must agree with, and files to try.

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";

export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const BINARY = process.env.BIBCODEC ?? inProject("target/dist/bibcodec");

export const SAMPLE = readFileSync(inProject("examples/catalogue.mrc"));
export const MAB2 = readFileSync(inProject("examples/serials.mab"));
/** Its first record has lost the digits of its directory. */
export const DAMAGED = Buffer.concat([Buffer.from("00050nam  2200037 a 4500\x1d"), SAMPLE]);

export const folder = mkdtempSync(join(tmpdir(), "bibcodec-"));
after(() => rmSync(folder, { recursive: true }));

export function saved(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

export function command(name, bytes, flags = []) {
  saved(name, bytes);
  const args = ["convert", name, "--report", "report", "--rejects", "rejects", ...flags];
  const run = spawnSync(BINARY, args, { cwd: folder, maxBuffer: 1 << 28 });
  if (run.error) throw run.error;
  // A refusal or a crash leaves no output, and no output is too easy to agree with.
  if (run.status !== 0 && run.status !== 1) throw new Error(`status ${run.status}: ${run.stderr}`);
  const read = (file) =>
    existsSync(join(folder, file)) ? readFileSync(join(folder, file)) : Buffer.alloc(0);
  return { output: run.stdout, report: read("report"), rejects: read("rejects") };
}
