// The names of the files that the page makes, and how it hands them over.

import { element } from "./dom.js";
import type { Description, Job } from "./protocol.js";

/** An extension has a letter, so that `export.2024.01.15` has none. */
function partsOf(file: File): { stem: string; extension: string } {
  const name = file.name.replace(/\.gz$/i, "");
  const extension = /(?<=.)\.(?=\d*[a-z])[a-z\d]{1,8}$/i.exec(name)?.[0] ?? "";
  return { stem: name.slice(0, name.length - extension.length), extension };
}

/** `books-report.jsonl` for `books.mrc`. Without an extension, it has that of the file. */
export function nameBeside(file: File, role: string, extension = partsOf(file).extension): string {
  return `${partsOf(file).stem}-${role}${extension}`;
}

export function outputName({ file, plan }: Job, description: Description): string {
  const syntax = description.targetSyntaxes.find(({ name }) => name === plan.toFormat);
  return nameBeside(file, `${plan.target}${plan.repair ? "-mended" : ""}`, syntax && `.${syntax.extension}`);
}

/** How many milliseconds the browser gets to take a file over. */
const HANDOVER = 60_000;

export function save(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(element("a", ""), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), HANDOVER);
}
