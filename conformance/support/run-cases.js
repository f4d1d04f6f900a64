import { inspect } from 'node:util';
import { Trial } from './trial.js';

/** Runs the cases in turn, and tells whether the platform differs just as its entries say. */
export async function runCases({ cases, only, platform, differences, print }) {
  const entries = Object.entries(differences).filter(([, { on }]) => on.includes(platform));
  const asked = new Set();
  const differs = (id) => {
    if (!Object.hasOwn(differences, id)) throw new Error(`There is no difference named ${id}`);
    asked.add(id);
    return differences[id].on.includes(platform);
  };
  const counts = { ok: 0, known: 0, FAIL: 0 };
  const report = (verdict, text) => {
    counts[verdict]++;
    print(`${verdict.padEnd(5)} ${text.replaceAll('\n', '\n        ')}`);
  };

  const chosen = Object.entries(cases).filter(([name]) => name.includes(only));
  if (chosen.length === 0) report('FAIL', `No case has "${only}" in its name.`);
  for (const [name, body] of chosen) {
    const [excuse] = entries.find(([, { fails }]) => fails?.includes(name)) ?? [];
    const began = Date.now();
    const failure = await attempt(body, new Trial(platform, differs));
    const title = `${name} (${Date.now() - began} ms)`;
    if (failure && excuse) report('known', `${title}: ${excuse}`);
    else if (failure)
      report('FAIL', `${title}\n${inspect(failure.error, { depth: 2, maxStringLength: 600 })}`);
    else if (excuse) report('FAIL', `${title}\nIt passes, but the difference ${excuse} says that it fails.`);
    else report('ok', title);
  }

  for (const [id, { fails = [] }] of entries) {
    for (const name of fails.filter((each) => !Object.hasOwn(cases, each)))
      report('FAIL', `The difference ${id} names a case that does not exist: ${name}`);
    if (!only && fails.length === 0 && !asked.has(id)) report('FAIL', `No case checks the difference ${id}.`);
  }
  print(`${platform}: ${counts.ok} passed, ${counts.known} known to differ, ${counts.FAIL} failed.`);
  return counts.FAIL === 0;
}

/** An uncaught error, or a warning of Brood's, fails the case during which it comes. */
async function attempt(body, trial) {
  let fail;
  const interrupted = new Promise((_, reject) => {
    fail = reject;
  });
  const onWarning = (warning) => warning.name === 'BroodWarning' && fail(warning);
  const timer = setTimeout(() => fail(new Error(`It hung for ${trial.patience} ms`)), trial.patience);
  process.on('uncaughtException', fail).on('unhandledRejection', fail).on('warning', onWarning);
  try {
    await Promise.race([interrupted, (async () => body(trial))()]);
    return undefined;
  } catch (error) {
    return { error };
  } finally {
    await trial.close();
    clearTimeout(timer);
    process.off('uncaughtException', fail).off('unhandledRejection', fail).off('warning', onWarning);
  }
}
