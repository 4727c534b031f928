// Starts the module, fills the lists of charsets, and switches between the views.

import start, { charsets } from "../../generated/native.js";
import { fromBase64 } from "../package/arguments.js";
import { Charts } from "./charts.js";
import { Comparer } from "./compare.js";
import { Converter } from "./converter.js";
import { byId, element } from "./dom.js";
import { charsetName } from "./words.js";

const VIEWS = ["convert", "compare", "charts"];

interface Charset {
  label: string;
  /** The document of a charset that has a mapping file. */
  source: string | null;
}

async function compile(): Promise<WebAssembly.Module> {
  const gzipped = new Blob([fromBase64(MODULE_BASE64)]).stream();
  const bytes = await new Response(gzipped.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  const module = await WebAssembly.compile(bytes);
  await start({ module_or_path: module });
  return module;
}

function listCharsets(select: HTMLSelectElement, chosen: string): void {
  const all: Charset[] = JSON.parse(charsets());
  const groupOf = ({ label, source }: Charset): string =>
    label.startsWith("utf-") ? "Unicode" : source ? "Library and national character sets" : "Other encodings";
  for (const label of ["Unicode", "Library and national character sets", "Other encodings"]) {
    const members = all.filter((charset) => groupOf(charset) === label);
    const options = members.map(({ label }) => new Option(charsetName(label), label, label === chosen));
    if (label === "Other encodings") options.sort((one, other) => one.text.localeCompare(other.text, "en"));
    select.append(Object.assign(element("optgroup", "", ...options), { label }));
  }
  select.value = chosen;
}

function showView(charts: Charts): void {
  const shown = VIEWS.find((view) => location.hash === `#${view}`) ?? "convert";
  for (const view of VIEWS) {
    byId(`${view}-view`).hidden = view !== shown;
    if (view === shown) byId(`to-${view}`).setAttribute("aria-current", "page");
    else byId(`to-${view}`).removeAttribute("aria-current");
  }
  if (shown === "charts") charts.load();
}

async function main(): Promise<void> {
  const module = await compile();
  listCharsets(byId("target"), "utf-8");
  listCharsets(byId("source"), "");
  listCharsets(byId("chart-charset"), "marc-8");
  listCharsets(byId("compare-old-source"), "");
  listCharsets(byId("compare-new-source"), "");
  new Converter(module);
  new Comparer(module);
  const charts = new Charts();
  window.onhashchange = () => showView(charts);
  showView(charts);
  byId("drop").inert = false;
}

main().catch((error: unknown) => {
  byId("broken").hidden = false;
  console.error(error);
});
