// The packed package, installed outside the checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createReadStream, readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

import { DAMAGED, SAMPLE, command, folder, inProject, saved } from "./support.mjs";

const run = (program, ...args) => execFileSync(program, args, { cwd: folder, stdio: "pipe" }).toString();
const packed = readdirSync(inProject("web/dist")).find((name) => name.endsWith(".tgz"));
saved("package.json", '{ "type": "module" }');
run("npm", "install", "--offline", "--no-audit", "--no-fund", inProject(`web/dist/${packed}`));
const bibcodec = await import(pathToFileURL(saved("entry.js", 'export * from "bibcodec";')));
const { BibcodecError, convert, convertStream, decode, encode, repair } = bibcodec;

async function joined(pieces) {
  const all = [];
  for await (const piece of pieces) all.push(piece);
  return Buffer.concat(all);
}

test("source may list the charsets of a mixed file", () => {
  const french = "Société générale des éditeurs réunis\n".repeat(9);
  const german = "Führer durch die Bücher für Münchner Schüler\n";
  const file = Buffer.concat([encode(french, "marc-8"), encode(german, "windows-1252")]);
  for (const source of [["marc-8", "windows-1252"], "marc-8, windows-1252"]) {
    assert.equal(Buffer.from(convert(file, { source }).output).toString(), french + german);
  }
  for (const source of [[], ["marc-8", "marc-9"], ["marc-8", 8], "marc-8,utf-16"]) {
    assert.throws(() => convert(file, { source }), { code: "usage", message: /^source/ });
  }
});

test("a repair can be limited to named garblings", () => {
  const text = "Ìîñêâà &eacute;";
  assert.equal(repair(text, { only: "windows-1251-as-latin-1" }), "Москва &eacute;");
  assert.equal(
    Buffer.from(convert(Buffer.from(text), { repair: ["reference"] }).output).toString(),
    "Ìîñêâà é",
  );
  for (const only of [["typos"], [], 7]) {
    assert.throws(() => repair(text, { only }), { code: "usage", message: /^only/ });
  }
});

test("the examples in the docs do what they say", () => {
  const page = readFileSync(inProject("docs/javascript.md"), "utf8");
  const [text, files] = [...page.matchAll(/```js\n(.*?)```/gs)].map((found) => found[1]);
  const checked = text.replace(/^(.*); \/\/ (.*)$/gm, "assert.equal($1, $2);");
  assert.notEqual(checked, text);
  run("node", saved("text.js", `import assert from "node:assert/strict";\n${checked}`));
  const expected = command("catalogue.mrc", SAMPLE, ["--repair"]).output;
  run("node", saved("files.js", files));
  assert.deepEqual(readFileSync(`${folder}/new.mrc`), expected);
});

test("a loss is a typed error with the report's fields", () => {
  const [line] = command("bad.txt", Buffer.from("a\xb3", "latin1"), ["-f", "mab2", "--strict"])
    .report.toString()
    .split("\n");
  assert.throws(
    () => decode(Uint8Array.of(0x61, 0xb3), "mab2"),
    (error) => {
      assert.deepEqual(error.problem, { ...JSON.parse(line), file: null, line: null, context: null });
      return error instanceof BibcodecError && error.code === "loss";
    },
  );
  assert.throws(
    () => convert(SAMPLE),
    (error) => error.code === "loss" && error.problem.record === 4,
  );
  assert.throws(
    () => encode("a\ud800", "marc-8"),
    (error) => error.problem.character === "U+D800",
  );
});

test("wrong input and wrong usage are told apart", () => {
  assert.throws(() => convert(Buffer.from("%PDF-1.7\n%\xe2\xe3\n", "latin1")), { code: "not-text" });
  assert.throws(() => convert(Buffer.from("P\xe9rez", "latin1")), { code: "undecided" });
  assert.throws(() => convert(Buffer.from("text"), { toFormat: "marcxml" }), { code: "unsupported" });
  for (const call of [
    () => decode("text", "mab2"),
    () => decode(SAMPLE, "no-such"),
    () => encode("a", "mab2", { normalise: "nfd" }),
    () => repair(1),
  ]) {
    assert.throws(call, { code: "usage" });
  }
});

test("options say what becomes of a loss, and the caller hears of it", () => {
  const kinds = [];
  const onProblem = (problem) => kinds.push(problem.kind);
  assert.deepEqual(
    encode("1–2", "ansel", { onUnmappable: "substitute", onProblem }),
    new TextEncoder().encode("1-2"),
  );
  assert.equal(repair("MÃ¼ller", { onProblem }), "Müller");
  assert.deepEqual(kinds, ["unmappable", "mended"]);
});

test("auto is the same as no option, so a loss still throws", () => {
  assert.throws(() => decode(Uint8Array.of(0xb3), "mab2", { onInvalid: "auto" }), { code: "loss" });
  assert.throws(() => encode("1–2", "ansel", { onUnmappable: "auto" }), { code: "loss" });
});

test("a stream gives the command's output, report and rejects", async () => {
  const input = gzipSync(Buffer.concat(Array(3000).fill(DAMAGED)));
  const expected = command("many.gz", input, ["--repair", "--to-format", "marcxml"]);
  const problems = [];
  const rejects = [];
  let summary;
  const options = {
    name: "many.gz",
    repair: true,
    toFormat: "marcxml",
    onProblem: (problem) => problems.push(problem),
    onRejected: (bytes) => rejects.push(bytes),
    onSummary: (totals) => (summary = totals),
  };
  const output = await joined(
    convertStream(createReadStream(`${folder}/many.gz`, { highWaterMark: 999 }), options),
  );
  assert.ok(output.equals(expected.output));
  assert.ok(Buffer.concat(rejects).equals(expected.rejects));
  assert.deepEqual(
    problems,
    expected.report
      .toString()
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  );
  assert.deepEqual([summary.recordsWritten, summary.recordsRejected], [18000, 3000]);
});

test("a stream reads only as far as its output is taken, and passes errors on", async () => {
  let readCount = 0;
  function* endless() {
    for (; ; readCount++) yield Buffer.alloc(1 << 16, "a line\n");
  }
  for await (const piece of convertStream(endless(), { source: "marc-8" })) if (piece.length > 0) break;
  assert.ok(readCount < 100);

  function* failing() {
    yield SAMPLE;
    throw new RangeError();
  }
  await assert.rejects(joined(convertStream(failing())), RangeError);
  await assert.rejects(joined(convertStream(new Blob([SAMPLE]).stream())), {
    name: "BibcodecError",
    code: "loss",
  });
  const onProblem = () => assert.fail("mine");
  assert.throws(() => convert(SAMPLE, { onProblem }), { message: "mine" });
});

test("a bundle for browsers needs nothing of Node", async () => {
  const outfile = `${folder}/bundle.js`;
  await build({
    entryPoints: [`${folder}/entry.js`],
    bundle: true,
    platform: "browser",
    format: "esm",
    outfile,
  });
  const bundled = await import(pathToFileURL(outfile));
  const output = await joined(
    bundled.convertStream([SAMPLE.subarray(0, 99), SAMPLE.subarray(99)], { strict: false }),
  );
  assert.deepEqual(output, command("catalogue.mrc", SAMPLE).output);
});

test("its types are found, and refuse a wrong option", () => {
  const check = (options) => {
    const file = saved(
      "typed.ts",
      `import { decode } from "bibcodec"; decode(new Uint8Array(), "mab2", ${options}).length;`,
    );
    return run(
      inProject("web/node_modules/.bin/tsc"),
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      file,
    );
  };
  check('{ normalize: "nfd" }');
  assert.throws(
    () => check('{ normalize: "nfx" }'),
    (error) => error.stdout.includes('"nfx"'),
  );
});
