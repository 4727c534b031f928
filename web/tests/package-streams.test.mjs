// What a stream of the package holds, and that it lets go of that.

import assert from "node:assert/strict";
import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";

import { all, bibcodec, joined, run } from "./installed.mjs";
import { SAMPLE, folder, saved } from "./support.mjs";

const { compare, convert, convertStream, records } = bibcodec;

const LONG = Buffer.concat(Array(2000).fill(SAMPLE));
saved("long.mrc", LONG);

/** Sources that give some records, and then wait for ever. */
const STALLING = {
  Node() {
    const source = new Readable({ read() {} });
    source.push(LONG);
    return { source, isFreed: () => source.destroyed };
  },
  "the web"() {
    let isCancelled = false;
    const source = new ReadableStream({
      start: (queue) => queue.enqueue(LONG),
      cancel: () => (isCancelled = true),
    });
    return { source, isFreed: () => isCancelled && !source.locked };
  },
};

/** Runs a program that has `open()`, which gives a file's stream and its conversion, and counts `threads`. */
function runProgram(body) {
  const start = `import { createReadStream } from "node:fs";
    import { setTimeout } from "node:timers/promises";
    import { convertStream } from "bibcodec";
    let threads = 0;
    process.on("worker", (thread) => { threads++; thread.on("exit", () => threads--); });
    function open() {
      const source = createReadStream("long.mrc");
      return { source, stream: convertStream(source, { strict: false }) };
    }`;
  return run("node", "--expose-gc", saved("program.js", `${start}\n${body}`)).trim();
}

test("a missing file is an error to catch, however late the stream is read", async () => {
  const missing = () => createReadStream(`${folder}/missing`);
  for (const call of [convertStream, records]) {
    const source = missing();
    const stream = call(source);
    await new Promise((resolve) => source.on("close", resolve));
    await assert.rejects(all(stream), { code: "ENOENT" });
  }
  const other = createReadStream(`${folder}/long.mrc`);
  await assert.rejects(compare(other, missing()), { code: "ENOENT" });
  assert.ok(other.destroyed);
  await assert.rejects(compare(missing(), missing()), { code: "ENOENT" });
});

for (const [kind, open] of Object.entries(STALLING)) {
  test(`a stream of ${kind} is freed however its conversion ends`, async () => {
    const failing = () => assert.fail("mine");
    const endings = [
      (source) => assert.rejects(all(convertStream(source)), { code: "loss" }),
      (source) => assert.rejects(all(convertStream(source, { source: "no-such" })), { code: "usage" }),
      (source) => assert.rejects(all(records(source, { decisions: 7 })), { code: "usage" }),
      (source) => assert.rejects(all(records(source, { onProblem: failing })), { message: "mine" }),
      (source) => assert.rejects(convertStream(source).throw(new RangeError()), RangeError),
      (source) => convertStream(source).return(),
      async (source) => {
        for await (const record of records(source)) if (record.number === 2) break;
      },
    ];
    for (const end of endings) {
      const { source, isFreed } = open();
      await end(source);
      assert.ok(isFreed(), String(end));
    }
  });
}

test("a stream can be ended while it waits for its source", async () => {
  let reads = 0;
  let onStall;
  const stalled = new Promise((resolve) => (onStall = resolve));
  const pull = (queue) => (reads++ === 0 ? queue.enqueue(LONG) : onStall());
  const source = new ReadableStream({ pull }, { highWaterMark: 0 });
  const stream = convertStream(source, { strict: false, onSummary: () => assert.fail("not the file's end") });
  const reading = all(stream);
  await stalled;
  await stream.return();
  await reading;
  await setImmediate();
  assert.ok(!source.locked);
});

test("a source may fill one buffer again and again", async () => {
  function* refilled() {
    const buffer = Buffer.alloc(1000);
    for (let start = 0; start < LONG.length; start += 1000)
      yield buffer.subarray(0, LONG.copy(buffer, 0, start));
  }
  const options = { strict: false };
  assert.ok((await joined(convertStream(refilled(), options))).equals(convert(LONG, options).output));
});

test("a stream that is dropped frees its source and its thread, and one that is kept lets the process end", () => {
  const printed = runProgram(`
    async function drop() {
      const { source, stream } = open();
      await stream.next();
      return source;
    }
    const source = await drop();
    const before = threads;
    for (let tries = 0; tries < 500 && (threads > 0 || !source.destroyed); tries++) {
      gc();
      await setTimeout(20);
    }
    console.log(before, threads, source.destroyed);
    globalThis.kept = open().stream;
    await kept.next();`);
  assert.equal(printed, "1 0 true");
});

test("forty streams at once take under 400 MB", () => {
  const printed = runProgram(`
    await Promise.all(Array.from({ length: 40 }, async () => { for await (const _ of open().stream); }));
    console.log(threads, process.resourceUsage().maxRSS * 1024 / 1e6);`);
  const [threads, megabytes] = printed.split(" ").map(Number);
  assert.equal(threads, 0);
  assert.ok(megabytes < 400, printed);
});

test("more streams than work at once can be read in step", async () => {
  const streams = Array.from({ length: 8 }, () => records(LONG));
  const firsts = await Promise.all(streams.map((stream) => stream.next()));
  assert.deepEqual(
    firsts.map(({ value }) => value.number),
    Array(8).fill(1),
  );
  await Promise.all(streams.map((stream) => stream.return()));
});
