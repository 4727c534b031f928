// The list of differences: grouped by record, filtered by kind, and shown a part at a time.

import { type Difference, type Place, SIDES, type Total } from "./compare-types.js";
import { element, focusOn, isolated, visible } from "./dom.js";
import { capital, counted, differenceName } from "./words.js";

const SHOWN_AT_A_TIME = 50;

/** `differences` has the first of each kind, and `totals` counts them all. */
export function differenceList(differences: Difference[], totals: Total[], unit: string): HTMLElement {
  const list = element("div", "compare-list");
  const status = element("p", "quiet");
  const more = element("button", "", "Show more");
  status.setAttribute("role", "status");

  const showKind = (total: Total, held: Difference[]): void => {
    const unshown = byRecord(held);
    let shown = 0;
    const showMore = (): HTMLElement | undefined => {
      const records = unshown.splice(0, SHOWN_AT_A_TIME);
      const views = records.map((record) => recordView(record, unit));
      shown += records.flat().length;
      list.append(...views);
      more.hidden = unshown.length === 0;
      const rest = more.hidden ? " The work list has them all." : "";
      status.textContent =
        shown < total.count
          ? `${shown.toLocaleString("en")} of ${counted(total.count, "difference")} are shown.${rest}`
          : `${counted(shown, "difference")} shown.`;
      return views[0];
    };
    list.replaceChildren();
    showMore();
    more.onclick = () => focusOn(showMore());
  };

  const all = { words: "all", count: totals.reduce((sum, { count }) => sum + count, 0) };
  const choices = [all, ...totals].map((total) => {
    const radio = Object.assign(element("input", ""), { type: "radio", name: "compare-kind" });
    const isOfKind = ({ words }: Difference): boolean => total === all || words === total.words;
    radio.checked = total === all;
    radio.onchange = () => showKind(total, differences.filter(isOfKind));
    return element(
      "label",
      "",
      radio,
      differenceName(total.words),
      element("b", "", total.count.toLocaleString("en")),
    );
  });
  showKind(all, differences);
  const filter = element("fieldset", "compare-kinds", element("legend", "", "Show"), ...choices);
  return element("div", "", filter, list, element("div", "compare-actions", more, status));
}

/** The differences of a record come one after another. A loss in reading it knows only one number. */
function byRecord(differences: Difference[]): Difference[][] {
  const records: Difference[][] = [];
  for (const difference of differences) {
    const record = records.at(-1);
    const latest = record?.at(-1);
    const isSame = SIDES.some(
      (side) => difference[side].record !== null && difference[side].record === latest?.[side].record,
    );
    if (record && isSame) record.push(difference);
    else records.push([difference]);
  }
  return records;
}

function placeOf(differences: Difference[], unit: string): string {
  const [old, now] = SIDES.map((side) =>
    differences.find((each) => each[side].record !== null)?.[side].record?.toLocaleString("en"),
  );
  const name = capital(unit);
  if (old && now) return old === now ? `${name} ${old}` : `${name} ${old}, now ${now}`;
  if (!old && !now) return "The file as a whole";
  return `${name} ${old ?? now} of the ${old ? "old" : "new"} file`;
}

function recordView(differences: Difference[], unit: string): HTMLElement {
  const { identifier, title } = differences.at(-1) ?? {};
  const heading = element("h3", "", element("span", "", placeOf(differences, unit)));
  if (identifier) heading.append(" ", element("span", "code", isolated(identifier)));
  if (title) heading.append(" ", element("cite", "", isolated(title)));
  return element("article", "", heading, ...differences.map(differenceView));
}

function differenceView(difference: Difference): HTMLElement {
  const { kind, tag, subfield, words, sentence } = difference;
  const field = [tag, subfield && `$${subfield}`].filter(Boolean).join(" ");
  const what = element("p", "", element("strong", "code", ...visible(field)), " ", differenceName(words));
  const view = kind.endsWith("-field") ? fieldView : textView;
  const sides = SIDES.filter((side) => difference[side].text !== null);
  const texts = sides.flatMap((side) => [element("dt", "", capital(side)), view(difference[side], side)]);
  const detail = element("div", "");
  // Beside two texts, the sentence would only repeat the words.
  if (sides.length === 0 || kind.startsWith("unread")) detail.append(element("p", "", isolated(sentence)));
  if (sides.length > 0) detail.append(element("dl", "", ...texts));
  return element("div", "compare-difference", what, detail);
}

/** One block in the text's own direction, so that it wraps in reading order. */
function textView({ text, changed }: Place, side: string): HTMLElement {
  if (!text) return element("dd", `${side} quiet`, element("i", "", "empty"));
  const view = element("dd", side);
  let end = 0;
  for (const range of changed) {
    view.append(...visible(text.slice(end, range[0])), element("mark", "", ...visible(text.slice(...range))));
    end = range[1];
  }
  view.append(...visible(text.slice(end)));
  view.dir = "auto";
  return view;
}

/** A line for each subfield of `10 $a Title $c Author`, since each may have its own direction. */
function fieldView(place: Place, side: string): HTMLElement {
  const [indicators = "", ...parts] = (place.text ?? "").split(/(?:^| )(\$\S) /);
  if (parts.length === 0) return textView(place, side);
  const cells = parts.map((part, index) =>
    index % 2 === 0 ? element("span", "code", ...visible(part)) : isolated(part),
  );
  if (indicators.trim()) cells.unshift(element("span", "code", ...visible(indicators)), element("span", ""));
  return element("dd", `${side} compare-field`, ...cells);
}
