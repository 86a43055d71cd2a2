// Writes a query string in one way, so that all who ask for the same reply share one search.
//
// It knows no parameter. It only undoes what a URL is free to vary: the order, and the escapes.

/** nvdd_serve refuses these, and must get to see them. */
const MALFORMED = /[^ -~]|%(?![0-9a-f]{2})/i;

/** Escapes only what it must, so that the result is never longer than the text. */
function withFewestEscapes(text: string, reserved: string): string {
  return text.replace(/%(..)| /g, (_, digits: string | undefined = "20") => {
    const letter = String.fromCharCode(parseInt(digits, 16));
    if (letter === " ") return "+";
    const isPlain = letter > " " && letter <= "~" && !reserved.includes(letter);
    return isPlain ? letter : `%${digits.toUpperCase()}`;
  });
}

export function canonical(query: string): string {
  if (MALFORMED.test(query)) return query;
  const pairs = query.split("&").filter((pair) => pair !== "");
  const escaped = pairs.map((pair) => {
    const end = pair.includes("=") ? pair.indexOf("=") : pair.length;
    const name = withFewestEscapes(pair.slice(0, end), "%&+=?");
    return name + withFewestEscapes(pair.slice(end), "%&+");
  });
  return escaped.sort().join("&");
}
