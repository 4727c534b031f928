// One loss, doubt, repair or note, with what can be decided about it.

import { type Child, badge, button, byId, element, isolated } from "./dom.js";
import { badgeOf } from "./entries.js";
import { type Row, type Ruling, isReading } from "./protocol.js";
import { contrasted } from "./record-view.js";
import { charsetName, sentence } from "./words.js";

export interface Item {
  row: Row;
  ruling: Ruling | undefined;
  /** Whether it still needs the person: it has no ruling, or one that leaves a loss. */
  isOpen: boolean;
}

/** Takes a ruling, or with `undefined` takes one back. Throws if it is refused. */
export type Decide = (ruling: Omit<Ruling, "key"> | undefined) => void;

/** What an item's buttons act through. */
export interface Desk {
  /** What a reading applies to: a record, a line or the file. */
  subject: string;
  decide: Decide;
  /** How that would read in a charset. */
  viewAs(label: string): Promise<HTMLElement[]>;
}

/** A row has one ruling, so a later one must keep the charset that was chosen for the record. */
function corrected({ ruling }: Item, correction: string): Omit<Ruling, "key"> {
  return isReading(ruling?.decision) ? { decision: ruling?.decision, correction } : { correction };
}

/** A bare `accept` would undo a reading, so the text that it gives is held fast. */
function accepted(item: Item): Omit<Ruling, "key"> {
  const { row, ruling } = item;
  if (row.scope === "text" && isReading(ruling?.decision)) return corrected(item, row.after);
  return { decision: "accept", correction: ruling?.correction };
}

function rulingWords({ decision, correction }: Ruling): string {
  if (typeof correction === "string")
    return isReading(decision) ? `Read as ${charsetName(decision ?? "")}, with this text` : "Corrected";
  if (decision === "accept") return "Accepted";
  return decision === "keep" ? "Repair refused" : `Read as ${charsetName(decision ?? "")}`;
}

/** What a settled row's text has become, if that is known without its record. */
function decidedText(row: Row, ruling: Ruling | undefined): string | undefined {
  if (!ruling) return row.key ? undefined : row.after;
  if (typeof ruling.correction === "string") return ruling.correction;
  if (ruling.decision === "accept") return row.after;
  if (ruling.decision === "keep") return row.before;
  return row.readings.find(({ charset }) => charset === ruling.decision)?.words;
}

function texts({ row, ruling, isOpen }: Item): HTMLElement[] {
  const { before } = row;
  if (!before && !row.after && !ruling?.correction) return [];
  const after = isOpen ? row.after : decidedText(row, ruling);
  if (after === undefined) return [];
  const line = (name: string, text: HTMLElement): HTMLElement[] => {
    const shown = element("dd", "", ...text.childNodes);
    shown.dir = "auto";
    return [element("dt", "", name), shown];
  };
  if (row.scope === "rejected") return [element("dl", "texts", ...line("Legible", isolated(before)))];
  const afterName = row.kind === "garbled" ? "If mended" : "Becomes";
  const lines =
    before === after
      ? line(ruling?.decision === "keep" ? "Unmended" : "Text", contrasted(after, before, "lost"))
      : [
          ...line("Was", contrasted(before, after, "changed")),
          ...line(afterName, contrasted(after, before, row.isLoss && isOpen ? "lost" : "changed")),
        ];
  return [element("dl", "texts", ...lines)];
}

/** A button for each reading, with the words as that charset has them. */
export function readingButtons(row: Pick<Row, "readings">, choose: (label: string) => void): HTMLElement[] {
  return row.readings.map(({ charset, words }) => {
    const made = button("reading", element("small", "", charsetName(charset)), () => choose(charset));
    made.append(isolated(words));
    return made;
  });
}

/** A form in the place of an item's buttons. It shows why a ruling is refused. */
function editor(field: HTMLInputElement | HTMLSelectElement, label: string, apply: () => void): HTMLElement {
  const refusal = element("p", "callout bad");
  refusal.hidden = true;
  refusal.setAttribute("role", "alert");
  const close = (): void => {
    const actions = form.parentElement?.querySelector<HTMLElement>(".actions");
    form.remove();
    actions?.removeAttribute("hidden");
    actions?.querySelector("button")?.focus();
  };
  const buttons = [element("button", "primary", "Apply"), button("", "Cancel", close)];
  const form = element(
    "form",
    "",
    element("label", "", label, field),
    refusal,
    element("p", "buttons", ...buttons),
  );
  form.onkeydown = (event) => {
    if (event.key === "Escape") close();
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    try {
      apply();
    } catch (error) {
      refusal.textContent = sentence((error as Error).message);
      refusal.hidden = false;
    }
  };
  return form;
}

function correctionEditor(item: Item, decide: Decide): HTMLElement {
  const { row, ruling } = item;
  const input = element("input", "");
  Object.assign(input, {
    type: "text",
    dir: "auto",
    spellcheck: false,
    value: ruling?.correction ?? row.after,
  });
  return editor(input, "It should read", () => decide(corrected(item, input.value)));
}

function charsetEditor({ subject, decide, viewAs }: Desk): HTMLElement {
  const groups = [...byId("source").querySelectorAll("optgroup")];
  const select = element("select", "", ...groups.map((group) => group.cloneNode(true)));
  const form = editor(select, `Read only this ${subject} as`, () => decide({ decision: select.value }));
  const sample = element("div", "sample");
  const showSample = async (): Promise<void> => {
    const label = select.value;
    const view = await viewAs(label);
    if (select.value !== label) return;
    sample.replaceChildren(...view);
    form.scrollIntoView({ block: "nearest" });
  };
  select.onchange = () => void showSample();
  void showSample();
  form.append(sample);
  return form;
}

function actions(item: Item, desk: Desk): HTMLElement {
  const { decide } = desk;
  const { row, ruling, isOpen } = item;
  const edit = (form: HTMLElement): void => {
    bar.hidden = true;
    bar.after(form);
    form.querySelector<HTMLElement>("input, select")?.focus();
    form.scrollIntoView({ block: "nearest" });
  };
  const hasCharset = row.scope === "doubt" || (row.scope === "text" && row.isLoss);
  const buttons = [
    isOpen && button("primary", "Accept", () => decide(accepted(item))),
    isOpen && row.isRepaired && button("", "Refuse the repair", () => decide({ decision: "keep" })),
    isOpen && row.scope === "text" && button("", "Correct", () => edit(correctionEditor(item, decide))),
    isOpen && hasCharset && button("", "Another character set", () => edit(charsetEditor(desk))),
    ruling && button("", "Undo", () => decide(undefined)),
  ];
  const bar = element("p", "buttons actions", ...buttons.filter((each) => each instanceof HTMLElement));
  return bar;
}

export function itemView(item: Item, desk: Desk): HTMLElement {
  const { subject, decide } = desk;
  const { row, ruling, isOpen } = item;
  const state: Child[] = [];
  if (ruling) state.push(badge(isOpen ? "warn" : "good", `${isOpen ? "" : "✓ "}${rulingWords(ruling)}`));
  else if (row.key && !isOpen) state.push(badge("good", "✓ Settled by another decision"));
  const heading = element("p", "about", badgeOf(row), element("span", "code", isolated(row.field)), ...state);
  const problem = element("p", "", isolated(row.problem));
  const view = element(
    "article",
    row.key && !isOpen ? "item done" : "item",
    heading,
    problem,
    ...texts(item),
  );
  view.tabIndex = -1;
  view.setAttribute("aria-label", `${row.field} ${row.problem}`);
  if (isOpen && row.readings.length > 0) {
    const choices = readingButtons(row, (decision) => decide({ decision }));
    const question = element("legend", "", `Which reads right? It applies to this ${subject} alone.`);
    view.append(element("fieldset", "", question, element("div", "readings", ...choices)));
  }
  if (isOpen || ruling) view.append(actions(item, desk));
  return view;
}
