// Runs a test program that Cargo built as WebAssembly. It can print nothing, and a failure is a trap.

import { readFileSync } from "node:fs";

const program = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(process.argv[2] ?? "")));
const main = /** @type {(count: number, args: number) => number} */ (program.exports["main"]);
process.exitCode = main(0, 0);
console.log(`WebAssembly tests: status ${process.exitCode}`);
