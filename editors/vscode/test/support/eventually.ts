import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

/** Only so that a failing test ends. */
export const PATIENCE_MS = 60_000;

/** Waits until `read` gives the expected value, or text that matches it. */
export async function eventually(read: () => unknown, expected: unknown): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      const actual = await read();
      if (expected instanceof RegExp) assert.match(String(actual), expected);
      else assert.deepEqual(actual, expected);
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}
