// Converts text to and from the core's UTF-8. Hermes has no TextDecoder, and only lately a
// TextEncoder.

export function utf8Of(text: string): Uint8Array {
  // As TextEncoder does, this replaces half of a surrogate pair, which has no UTF-8.
  const whole = Array.from(text, (letter) =>
    letter.length === 1 && letter >= "\ud800" && letter <= "\udfff" ? "\ufffd" : letter,
  );
  const escapes = encodeURIComponent(whole.join("")).match(/%..|./g) ?? [];
  return Uint8Array.from(escapes, (escape) =>
    escape.length === 1 ? escape.charCodeAt(0) : parseInt(escape.slice(1), 16),
  );
}

export function textOf(utf8: Uint8Array): string {
  return decodeURIComponent(
    Array.from(utf8, (byte) => `%${byte.toString(16).padStart(2, "0")}`).join(""),
  );
}
