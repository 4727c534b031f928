// The form of options. The names in it are the library's options, and an empty value leaves the default.

import { byId } from "./dom.js";
import { kindOfFile } from "./findings.js";
import type { Description, Plan } from "./protocol.js";
import type { Runner } from "./runner.js";
import { capital, charsetName, formatName } from "./words.js";

const select = (id: string): HTMLSelectElement => byId(id);

/** Puts every option back to its default, and offers the kinds of file that this one can become. */
export function resetSettings(description: Description): void {
  byId<HTMLFormElement>("settings").reset();
  for (const option of select("target").options) setObstacle(option, undefined);
  const syntaxes = description.targetSyntaxes.map(
    ({ name, extension }) => new Option(`${capital(formatName(name))} (.${extension})`, name),
  );
  const same = new Option(`As it is: ${kindOfFile(description)}`, "", true, true);
  select("toFormat").replaceChildren(same, ...syntaxes);
  select("toFormat").disabled = syntaxes.length === 0;
  byId("toFormat-note").textContent =
    syntaxes.length === 0 ? "Only MARC, MAB2 and PICA+ can become another kind." : "";
}

export function chosenOptions(): Plan {
  const given = [...new FormData(byId<HTMLFormElement>("settings"))].filter(([, value]) => value !== "");
  return Object.fromEntries(given.map(([name, value]) => [name, value === "on" || value]));
}

/** Those under "More options" that are not at their defaults, in the words of the form. */
export function furtherChoices(): string[] {
  const controls = byId("more").querySelectorAll<HTMLSelectElement | HTMLInputElement>("select, input");
  return [...controls].flatMap((control) => {
    if (control instanceof HTMLInputElement)
      return control.checked ? [control.labels?.[0]?.textContent ?? ""] : [];
    const name = control.labels[0]?.firstChild?.textContent;
    return control.value
      ? [`${name}: ${control.selectedOptions[0]?.text.replace(/^./, (first) => first.toLowerCase())}`]
      : [];
  });
}

/** Says what is chosen out of sight, and disables each choice that cannot work with the others. */
export async function annotateSettings(runner: Runner, file: File, description: Description): Promise<void> {
  const chosen = furtherChoices();
  byId("more-chosen").textContent = chosen.length > 0 ? ` (${chosen.join("; ")})` : "";

  const target = select("target").value;
  const toFormat = select("toFormat").value;
  const targets = [...select("target").options].map((option) => ({
    option,
    pair: { target: option.value, toFormat },
    reason: `not possible in ${toFormat ? formatName(toFormat) : kindOfFile(description)}`,
  }));
  const syntaxes = [...select("toFormat").options].map((option) => ({
    option,
    pair: { target, toFormat: option.value },
    reason: `not possible in ${charsetName(target)}`,
  }));
  const choices = [...targets, ...syntaxes];
  // Only the start of each conversion matters, so it need not detect anything, or go beyond a loss.
  const hurried = { source: description.charset ?? undefined, strict: true };
  const plans = choices.map(
    ({ pair }) => ({ ...hurried, ...pair, toFormat: pair.toFormat || undefined }) as Plan,
  );
  runner.cancel();
  const outcome = await runner.run("obstacles", { file, plans });
  if (outcome === "cancelled" || "error" in outcome) return;
  choices.forEach(({ option, reason }, index) =>
    setObstacle(option, outcome.answer[index] ? reason : undefined),
  );
}

function setObstacle(option: HTMLOptionElement, reason: string | undefined): void {
  const name = (option.dataset.name ??= option.text);
  option.disabled = reason !== undefined;
  option.text = reason ? `${name}: ${reason}` : name;
}
