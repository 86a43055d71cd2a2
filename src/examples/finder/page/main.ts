// Loads what the app needs, and says so if that fails.
import { load } from "nvdd";
import { start } from "./app.js";
import { say } from "./list.js";

try {
  start(await load(), await (await fetch("settings.json")).json());
} catch (error) {
  say("The page could not load its settings. Try again later.", "problem");
  console.error(error);
}
