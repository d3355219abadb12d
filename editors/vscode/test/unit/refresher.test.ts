import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { Refresher } from "../../src/host/pins/refresher";

const PAUSE_MS = 500;

/** Each run of its job waits until the test ends it. */
function held({ mock }: TestContext) {
  mock.timers.enable({ apis: ["setTimeout"] });
  const runs: (() => void)[] = [];
  const refresher = new Refresher(() => new Promise((end) => runs.push(end)), PAUSE_MS);
  const changeAndWait = (ms: number) => {
    refresher.schedule();
    mock.timers.tick(ms);
  };
  const end = async () => {
    runs.at(-1)?.();
    await new Promise(setImmediate);
  };
  return { refresher, runs, changeAndWait, end };
}

test("a run of typing asks the server once, at its end", (context) => {
  const { runs, changeAndWait } = held(context);
  for (let key = 0; key < 50; key++) changeAndWait(PAUSE_MS - 1);
  assert.equal(runs.length, 0);
  changeAndWait(PAUSE_MS);
  assert.equal(runs.length, 1);
});

test("changes during a slow run give one more run after it", async (context) => {
  const { runs, changeAndWait, end } = held(context);
  for (let change = 0; change < 4; change++) changeAndWait(PAUSE_MS);
  assert.equal(runs.length, 1);
  await end();
  await end();
  assert.equal(runs.length, 2);
});

test("nothing runs after it is disposed", async (context) => {
  const { refresher, runs, changeAndWait, end } = held(context);
  changeAndWait(PAUSE_MS);
  changeAndWait(PAUSE_MS);
  refresher.dispose();
  await end();
  assert.equal(runs.length, 1);
});
