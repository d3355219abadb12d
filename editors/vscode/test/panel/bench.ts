// Prints how long the panel blocks on a message of 50,000 fields. `npm run bench:panel` runs it.

import { huge } from "../support/fixtures";
import { panelTest } from "./harness";

/** Each does one thing and forces the layout, which is all the time that a user waits for the script. */
const ACTIONS = {
  "a jump of the scroll bar": `rows.scrollTop = turn * 50000; rows.dispatchEvent(new Event("scroll"))`,
  "a key in Find": `type("[4999".slice(0, 1 + (turn % 5)))`,
  "a key in Find, with Filter": `if (turn === 0) press("Filter"); type("[4999".slice(0, 1 + (turn % 5)))`,
  "Fold all, or Unfold": `press(turn % 2 ? "Unfold" : "Fold all")`,
};

panelTest("the longest of 20 pauses", async (panel) => {
  await panel.show({ picture: huge() });
  for (const [name, action] of Object.entries(ACTIONS)) {
    const longest = await panel.page.evaluate<number>(`{
      const rows = document.querySelector(".tree .rows");
      const input = document.querySelector(".finder input");
      const type = (text) => { input.value = text; input.dispatchEvent(new Event("input")); };
      const press = (label) => [...document.querySelectorAll("button")].find((it) => it.textContent === label).click();
      Math.max(...Array.from({ length: 20 }, (_, turn) => {
        const start = performance.now();
        ${action};
        rows.offsetHeight;
        return performance.now() - start;
      }));
    }`);
    console.log(`${name}: ${longest.toFixed(0)} ms`);
  }
});
