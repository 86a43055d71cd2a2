// Makes each call [name, ...arguments] of its input, and prints the results or errors.
import { readFileSync } from "node:fs";
import { load } from "nvdd";

const nvdd = await load();
const { calls, cells } = JSON.parse(readFileSync(0, "utf8"));
const results = calls.map(([name, ...given]) => {
  try {
    return nvdd[name](...given.map((value) => (value === "CELLS" ? cells : value)));
  } catch ({ code, message, hint }) {
    return { code, message, hint };
  }
});
// JSON would lose the sign of a zero.
console.log(JSON.stringify(results, (_, value) => (Object.is(value, -0) ? "-0" : value)));
