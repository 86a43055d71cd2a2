// Names, lengths and areas in words.
import type { Shape } from "../../clients/js/src/index.js";
import { partsOf } from "../../clients/js/src/core/wkb.js";
import type { Place } from "./world.js";

const EARTH_RADIUS = 6371007;
const RADIANS = Math.PI / 180;

function rounded(value: number): string {
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

export function nameOf([, , name]: Place): string {
  return name.trim() || "(no name)";
}

export function lengthText(metres: number): string {
  return metres < 1000 ? `${rounded(metres)} m` : `${rounded(metres / 1000)} km`;
}

export function areaText(squareMetres: number): string {
  return squareMetres < 1e5 ? `${rounded(squareMetres)} m²` : `${rounded(squareMetres / 1e6)} km²`;
}

export function counted(count: number, one: string, many: string): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** On an equal-area map of the sphere, which is close enough for three digits. */
export function areaOf(shape: Shape): number {
  let twice = 0;
  for (const [shell = []] of partsOf(shape)) {
    const height = (i: number): number =>
      Math.sin(shell[i][1] * RADIANS) - Math.sin(shell[0][1] * RADIANS);
    for (let i = 1; i < shell.length; ++i) {
      twice += (shell[i - 1][0] - shell[i][0]) * RADIANS * (height(i - 1) + height(i));
    }
  }
  return (Math.abs(twice) / 2) * EARTH_RADIUS ** 2;
}
