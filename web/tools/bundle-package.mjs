// Puts the npm package together in dist/package, where tsc has written its types.

import { copyFileSync, readFileSync, writeFileSync } from "node:fs";

import { build } from "esbuild";

const FOLDER = "dist/package";
const cargo = readFileSync("../Cargo.toml", "utf8");

/** @param {string} key */
function ofCrate(key) {
  return cargo.match(new RegExp(`^${key} = "(.*)"`, "m"))?.[1];
}

await build({
  entryPoints: ["index", "node", "node-thread"].map((name) => `src/package/${name}.ts`),
  outdir: FOLDER,
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  external: ["node:*"],
  define: { MODULE_BASE64: JSON.stringify(readFileSync("generated/native_bg.wasm", "base64")) },
});

const manifest = {
  name: "bibcodec",
  version: ofCrate("version"),
  description: ofCrate("description"),
  license: ofCrate("license"),
  keywords: ["marc", "marc-8", "ansel", "mab2", "iso-5426"],
  type: "module",
  types: "./index.d.ts",
  exports: { ".": { types: "./index.d.ts", node: "./node.js", default: "./index.js" } },
  files: ["*.js", "{index,common,error,files,text,types,start}.d.ts", "LICENSE*"],
  engines: { node: ">=20" },
};
writeFileSync(`${FOLDER}/package.json`, JSON.stringify(manifest, null, 2));
copyFileSync("../docs/javascript.md", `${FOLDER}/README.md`);
for (const licence of ["LICENSE-MIT", "LICENSE-APACHE"])
  copyFileSync(`../${licence}`, `${FOLDER}/${licence}`);
copyFileSync("generated/LICENSES.txt", `${FOLDER}/LICENSES.txt`);
