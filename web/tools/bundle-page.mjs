// Puts the page, its script, its style and the module together as dist/bibcodec.html.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

/**
 * @param {string} file
 * @param {Record<string, string>} constants
 */
async function bundled(file, constants = {}) {
  const define = Object.fromEntries(
    Object.entries(constants).map(([name, text]) => [name, JSON.stringify(text)]),
  );
  const entryPoints = [`src/page/${file}`];
  const result = await build({
    entryPoints,
    define,
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
  });
  return result.outputFiles.map((output) => output.text).join("");
}

/** @param {string} text */
function hashOf(text) {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

const style = await bundled("style.css");
const script = await bundled("main.ts", {
  MODULE_BASE64: gzipSync(readFileSync("generated/native_bg.wasm"), { level: 9 }).toString("base64"),
  WORKER_SOURCE: await bundled("worker/main.ts"),
  SAMPLE_BASE64: readFileSync("../examples/catalogue.mrc", "base64"),
});
const policy = [
  "default-src 'none'",
  "connect-src 'none'",
  `script-src ${hashOf(script)} 'wasm-unsafe-eval'`,
  `style-src ${hashOf(style)}`,
  "worker-src blob:",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

/** @type {Record<string, string>} */
const parts = {
  policy: `<meta http-equiv="Content-Security-Policy" content="${policy}" />`,
  style: `<style>${style}</style>`,
  script: `<script>${script}</script>`,
};
/** @param {string} name */
const html = (name) => readFileSync(`src/page/${name}`, "utf8");
const page = html("index.html").replace(/<!-- include (\S+) -->/g, (_, name) => html(name));
const licences = readFileSync("generated/LICENSES.txt", "utf8").replace(/--!?>/g, "-- >");
writeFileSync(
  "dist/bibcodec.html",
  page.replace(/<!-- (policy|style|script) -->/g, (_, name) => parts[name] ?? "") + `<!--\n${licences}-->\n`,
);
