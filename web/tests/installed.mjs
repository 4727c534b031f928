// The packed package, installed outside the checkout.

import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";

import { folder, inProject, saved } from "./support.mjs";

export const run = (program, ...args) =>
  execFileSync(program, args, { cwd: folder, stdio: "pipe" }).toString();

const packed = readdirSync(inProject("web/dist")).find((name) => name.endsWith(".tgz"));
saved("package.json", '{ "type": "module" }');
run("npm", "install", "--offline", "--no-audit", "--no-fund", inProject(`web/dist/${packed}`));

export const bibcodec = await import(pathToFileURL(saved("entry.js", 'export * from "bibcodec";')));

export async function all(items) {
  const taken = [];
  for await (const item of items) taken.push(item);
  return taken;
}

export async function joined(pieces) {
  return Buffer.concat(await all(pieces));
}
