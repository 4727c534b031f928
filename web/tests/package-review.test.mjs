// The package's records, work lists, accounts and comparisons, held against the command's.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { createReadStream, readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { all, bibcodec, joined } from "./installed.mjs";
import { BINARY, DAMAGED, SAMPLE, command, folder, inProject, saved } from "./support.mjs";

const { compare, convert, convertStream, records } = bibcodec;

const DECISIONS = readFileSync(inProject("examples/decisions.csv"));
saved("decisions.csv", DECISIONS);

const written = (name) => readFileSync(`${folder}/${name}`, "utf8");
const linesOf = (report) => report.toString().trim().split("\n");
const textOf = (bytes) => Buffer.from(bytes).toString();

test("records have the fields and the problems that the command writes", async () => {
  const expected = command("in.gz", gzipSync(SAMPLE), ["--repair", "--to-format", "marc-json"]);
  const told = [];
  const options = { name: "in.gz", repair: true, onProblem: (problem) => told.push(problem) };
  const found = await all(records(createReadStream(`${folder}/in.gz`), options));

  const asJson = ({ tag, indicators: [ind1, ind2], subfields }) => ({
    [tag]: ind1
      ? { ind1, ind2, subfields: subfields.map(({ code, text }) => ({ [code]: text })) }
      : subfields[0].text,
  });
  assert.deepEqual(
    found.map((record) => record.fields.map(asJson)),
    linesOf(expected.output).map((line) => JSON.parse(line).fields),
  );
  assert.deepEqual(
    told,
    linesOf(expected.report).map((line) => JSON.parse(line)),
  );
  assert.deepEqual(
    found.flatMap((record) => record.problems),
    told,
  );
});

test("a loss in a record throws only if strict, and one outside does unless it is told", async () => {
  const found = await all(records(DAMAGED));
  assert.deepEqual([found.length, found[0].isRejected, found[1].isRejected], [7, true, false]);
  await assert.rejects(all(records(SAMPLE, { strict: true })), (error) => error.problem.record === 4);

  const lacksItsEnd = gzipSync(SAMPLE).subarray(0, -4);
  await assert.rejects(all(records(lacksItsEnd)), { code: "loss" });
  const told = [];
  assert.equal((await all(records(lacksItsEnd, { onProblem: (problem) => told.push(problem) }))).length, 6);
  assert.ok(told.some((problem) => problem.loss && problem.record === null));
});

test("the work list is the command's, and decisions settle it", async () => {
  command("in.mrc", SAMPLE, ["--repair", "--worklist", "list.csv"]);
  const lists = [];
  const options = { name: "in.mrc", repair: true, onWorklist: (csv) => lists.push(textOf(csv)) };
  convert(SAMPLE, options);
  await joined(convertStream([SAMPLE], options));
  assert.deepEqual(lists, [written("list.csv"), written("list.csv")]);

  const decided = { repair: true, decisions: DECISIONS };
  const expected = command("in.mrc", SAMPLE, ["--repair", "--decisions", "decisions.csv"]).output;
  assert.deepEqual(Buffer.from(convert(SAMPLE, decided).output), expected);
  assert.deepEqual(await joined(convertStream(SAMPLE, { ...decided, decisions: [DECISIONS] })), expected);
  const fourth = (await all(records(SAMPLE, decided)))[3];
  assert.equal(fourth.fields.at(-1).subfields[1].text, "Éditions du Héron,");
});

test("a wrong list is refused, and one that matches nothing is noted", async () => {
  for (const decisions of [
    "decisions.csv",
    SAMPLE,
    Buffer.from(textOf(DECISIONS).replace("accept", "perhaps")),
  ]) {
    assert.throws(() => convert(SAMPLE, { decisions }), { code: "usage" });
    await assert.rejects(compare(SAMPLE, SAMPLE, { decisions }), { code: "usage" });
  }
  const text = Buffer.from("plain\n");
  const [line] = linesOf(command("plain.txt", text, ["--decisions", "decisions.csv"]).report);
  const told = [];
  convert(text, { decisions: DECISIONS, onProblem: (problem) => told.push(problem.kind) });
  assert.deepEqual(told, [JSON.parse(line).kind]);
  assert.equal((await compare(text, text, { decisions: DECISIONS })).notes.length, 1);
});

test("an account has the digests of the input, the decisions and the output", async () => {
  let page;
  const options = { repair: true, decisions: DECISIONS, onAccount: (html) => (page = textOf(html)) };
  const assertDigests = (files) => {
    for (const file of files) assert.ok(page.includes(createHash("sha256").update(file).digest("hex")));
    page = undefined;
  };
  const input = gzipSync(SAMPLE);
  const output = await joined(convertStream([input], options));
  assertDigests([input, DECISIONS, output]);
  assert.equal((await compare(input, output, options)).differences, 0);
  assertDigests([input, DECISIONS, output]);
});

test("a comparison finds what the command does", async () => {
  const converted = command("old.mrc", SAMPLE, ["--repair", "--to-format", "marcxml"]).output;
  const streams = [saved("old.mrc", SAMPLE), saved("new.xml", converted)].map((path) =>
    createReadStream(path),
  );
  const peer = spawnSync(BINARY, ["compare", "old.mrc", "new.xml", "--worklist", "found.csv"], {
    cwd: folder,
  });
  const found = [];
  let list;
  const totals = await compare(...streams, {
    name: "old.mrc",
    newName: "new.xml",
    onDifference: (difference) => found.push(difference),
    onWorklist: (csv) => (list = textOf(csv)),
  });
  assert.equal(list, written("found.csv"));
  assert.ok(peer.stdout.toString().startsWith(found.map(({ message }) => `${message}\n`).join("")));
  assert.equal(linesOf(peer.stdout).at(-1), totals.message);
  assert.deepEqual([totals.recordsOld, totals.recordsChanged, totals.differences], [6, 1, found.length]);
  assert.deepEqual(found[0].new, { record: 3, text: "Bücher für München :" });
});

test("a comparison says which file it cannot read", async () => {
  const text = Buffer.from("Pérez");
  const doubtful = Buffer.from("Pérez", "latin1");
  await assert.rejects(compare(text, doubtful), { code: "undecided", message: /^the new file/ });
  await assert.rejects(compare(text, text, { target: "no-such" }), {
    code: "usage",
    message: /^the new file/,
  });
  assert.equal((await compare(text, doubtful, { target: "latin1" })).differences, 0);
  const stream = new Blob([text]).stream();
  await assert.rejects(compare(stream, stream), { code: "usage" });
});

test("records refuses what only a conversion can heed", async () => {
  const bytes = new TextEncoder().encode("Ātsu");
  for (const options of [{ target: "ascii" }, { toFormat: "mrk" }, { onWorklist() {} }, { onAccount() {} }]) {
    const message = new RegExp(Object.keys(options)[0]);
    await assert.rejects(all(bibcodec.records(bytes, options)), { code: "usage", message });
  }
});
