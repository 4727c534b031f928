// Starts the module that the bundle holds, so that callers need no set-up.

import { initSync } from "../../generated/native.js";
import { fromBase64 } from "./arguments.js";

initSync({ module: fromBase64(MODULE_BASE64) });
