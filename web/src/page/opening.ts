// Takes a file that is picked, or dropped anywhere on the page, and the sample.

import { fromBase64 } from "../package/arguments.js";
import { byId } from "./dom.js";
import { counted } from "./words.js";

/** Says why nothing was opened, or with "" takes that back. */
export function noteOnOpening(text: string): void {
  byId("drop-note").textContent = text;
  byId("drop-note").hidden = !text;
}

/** Hands on the file that is picked with `input`, which a click on `picker` opens. */
export function onPick(picker: string, input: string, take: (file: File) => void): void {
  const field = byId<HTMLInputElement>(input);
  byId(picker).onclick = () => field.click();
  field.onchange = () => {
    if (field.files?.[0]) take(field.files[0]);
    // So that the same file can be picked again.
    field.value = "";
  };
}

export function acceptFiles(open: (file: File) => void): void {
  onPick("pick", "file", open);
  byId("sample").onclick = () => open(new File([fromBase64(SAMPLE_BASE64)], "catalogue.mrc"));
  document.ondragleave = () => byId("drop").classList.remove("over");
  document.ondragover = (event) => {
    event.preventDefault();
    byId("drop").classList.add("over");
  };
  document.ondrop = (event) => {
    byId("drop").classList.remove("over");
    // Another view has taken it.
    if (event.defaultPrevented) return;
    const { files = [], items = [] } = event.dataTransfer ?? {};
    if (!files[0]) return;
    event.preventDefault();
    location.hash = "converter";
    if ([...items].some((item) => item.webkitGetAsEntry()?.isDirectory))
      noteOnOpening("That is a folder. Open it, and drop one of its files here.");
    else if (files.length > 1)
      noteOnOpening(`Those are ${counted(files.length, "file")}. This page takes one at a time.`);
    else open(files[0]);
  };
}
