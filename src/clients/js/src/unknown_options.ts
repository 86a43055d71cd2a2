// Warns of an option that would otherwise be ignored in silence. It is no error, because released
// programs may pass objects that have more members.
const warned = new Set<string>();

export function warnOfUnknownOptions(
  method: string,
  given: object,
  known: readonly string[],
): void {
  for (const name of Object.keys(given)) {
    const line = `nvdd: ${method} has no option "${name}". Its options are: ${known.join(", ")}.`;
    if (known.includes(name) || warned.has(line)) continue;
    warned.add(line);
    globalThis.console?.warn(line);
  }
}
