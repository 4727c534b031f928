// The package: text, conversions, its examples and its types.

import assert from "node:assert/strict";
import { createReadStream, readFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

import { all, bibcodec, joined, run } from "./installed.mjs";
import { DAMAGED, SAMPLE, command, folder, inProject, saved } from "./support.mjs";

const { BibcodecError, convert, convertStream, decode, encode, repair } = bibcodec;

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
  const [text, files, records, review] = [...page.matchAll(/```js\n(.*?)```/gs)].map((found) => found[1]);
  const runChecked = (example) => {
    const checked = example.replace(/^(.*); \/\/ (.*)$/gm, "assert.equal($1, $2);");
    assert.notEqual(checked, example);
    return run("node", saved("checked.js", `import assert from "node:assert/strict";\n${checked}`));
  };
  runChecked(text);

  const caught = files.replace(/^await .*/m, "try { $& } catch (error) { console.log(error.code); }");
  assert.equal(run("node", saved("missing.js", caught.replace("catalogue", "missing"))), "ENOENT\n");
  const expected = command("catalogue.mrc", SAMPLE, ["--repair"]).output;
  run("node", saved("files.js", files));
  assert.deepEqual(readFileSync(`${folder}/new.mrc`), expected);

  assert.match(run("node", saved("records.js", records)), /^demo-4 Le café des éditeurs \/ 1$/m);

  saved("decisions.csv", readFileSync(inProject("examples/decisions.csv")));
  assert.equal(runChecked(review), "");
  assert.match(readFileSync(`${folder}/list.csv`, "utf8"), /demo-4/);
  assert.match(readFileSync(`${folder}/account.html`, "utf8"), /<html/);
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
  assert.deepEqual(await all(bundled.records(SAMPLE)), await all(bibcodec.records(SAMPLE)));
  assert.deepEqual(await bundled.compare(SAMPLE, output), await bibcodec.compare(SAMPLE, output));
});

test("its types are found, suit the web's own, and refuse a wrong option", () => {
  const file = saved(
    "typed.ts",
    `import { compare, convert, convertStream, decode, encode, records } from "bibcodec";
    const bytes = new Uint8Array();
    const blob = new Blob([convert(bytes).output, encode("a", "mab2")]);
    for await (const piece of convertStream(blob.stream(), { toFormat: "pica-xml" })) new Blob([piece]);
    for await (const record of records(bytes)) record.fields[0].subfields[0].text.length;
    const totals = await compare(bytes, [bytes], { decisions: bytes, onAccount: (html) => new Blob([html]) });
    totals.differences.toFixed();
    decode(bytes, "mab2", { normalize: "nfd" }).length;
    // @ts-expect-error
    decode(bytes, "mab2", { normalize: "nfx" });
    // @ts-expect-error
    records(bytes, { onWorklist() {} });`,
  );
  const flags = "--noEmit --strict --module nodenext --target es2022 --lib es2022,dom".split(" ");
  assert.equal(run(inProject("web/node_modules/.bin/tsc"), ...flags, file), "");
});
