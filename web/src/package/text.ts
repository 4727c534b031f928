import * as native from "../../generated/native.js";
import { asBytes, asString, asText } from "./arguments.js";
import { callNative } from "./error.js";
import type { Bytes, FoldOptions, Options, OwnBytes, RepairOptions, Reporting } from "./types.js";

/** The caller hears of problems after the call, so that what it throws does not cross the module. */
function reporting<T>({ onProblem }: Reporting, call: (problems: string[] | undefined) => T): T {
  const problems: string[] = [];
  const result = callNative(() => call(onProblem && problems));
  for (const json of problems) onProblem?.(JSON.parse(json));
  return result;
}

/** Decodes to NFC. A loss is a `BibcodecError`, unless `onInvalid` says what to do. */
export function decode(bytes: Bytes, label: string, options: Options = {}): string {
  return reporting(options, (problems) =>
    native.decode(asBytes(bytes), asString(label), JSON.stringify(options), problems),
  );
}

/** Encodes text in any normal form. A loss is a `BibcodecError`, unless `onUnmappable` says what to do. */
export function encode(text: string, label: string, options: Options = {}): OwnBytes {
  const bytes = reporting(options, (problems) =>
    native.encode(asText(text), asString(label), JSON.stringify(options), problems),
  );
  return bytes as OwnBytes;
}

/** Undoes what an earlier program did to a text. Each repair is a note for `onProblem`. */
export function repair(text: string, options: RepairOptions = {}): string {
  const json = JSON.stringify({ only: options.only });
  return reporting(options, (problems) => native.repair(asText(text), json, problems));
}

/** The index key of a text, as PICA or the ZDB forms it. */
export function fold(text: string, { rules = "pica", nonSort = "strip" }: FoldOptions = {}): string {
  return callNative(() => native.fold(asText(text), asString(rules), asString(nonSort)));
}
