// Starts the module that the bundle holds, so that callers need no set-up.

import { initSync } from "../../generated/native.js";
import { fromBase64 } from "./arguments.js";

/** @internal Threads share its compiled code. */
export const module = new WebAssembly.Module(fromBase64(MODULE_BASE64));

initSync({ module });
