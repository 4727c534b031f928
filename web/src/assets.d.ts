// What the scripts in `tools` put into the bundles.

/** The WebAssembly module in Base64. In the page, it is gzipped first. */
declare const MODULE_BASE64: string;
/** The source of the page's worker. */
declare const WORKER_SOURCE: string;
/** The page's sample file in Base64. */
declare const SAMPLE_BASE64: string;
