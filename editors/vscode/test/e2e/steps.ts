import { test } from "node:test";
import type { Workbench } from "./workbench";

/** Tests that build on one another: after a failure, which leaves a screenshot, the rest are skipped. */
export function stepsOf(
  workbench: () => Workbench,
): (name: string, run: () => Promise<void>) => void {
  let failed = false;
  return (name, run) => {
    test(name, async (context) => {
      if (failed) {
        context.skip("an earlier step failed");
        return;
      }
      try {
        await run();
      } catch (error) {
        failed = true;
        await workbench().page.screenshot({ path: "test-results/failure.png" });
        throw error;
      }
    });
  };
}
