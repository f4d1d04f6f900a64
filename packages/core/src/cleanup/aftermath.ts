// The program that the guardian runs if we have ended and left trees behind. The build makes it a string.
// Descriptor 0 has the times of any Ctrl-C, and 4 is the ledger.
import { fs } from '../system/builtins.ts';
import { within } from '../system/clock.ts';
import { useSource } from '../tree/readings.ts';
import { stopTree } from '../tree/stop-tree.ts';
import { TracedTree } from '../tree/traced-tree.ts';
import { type LedgerRecord, readRecords } from './record.ts';

const LEDGER = 4;

/** The witness ends with its parent, unless it is suspended. */
const WITNESS_PATIENCE = 1000;

async function main(): Promise<void> {
  for (const signal of ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGTSTP']) process.on(signal, () => {});
  const source = useSource(process.env.BROOD_TABLE);
  // The guardian starts this process in the instant that its parent ends, and repeats the time to a second attempt.
  const died = Number(process.env.BROOD_DIED || (source?.ownStart() ?? 0));
  const records = readRecords(readLedger());
  fs.writeSync(1, String(died));

  const interrupted = records.some((record) => record.sharesTerminal) ? await lastInterrupt() : 0;
  const jobs = new Map<unknown, LedgerRecord[]>();
  for (const record of records) {
    const key = record.marker ?? record;
    if (!jobs.get(key)?.push(record)) jobs.set(key, [record]);
  }
  await Promise.all([...jobs.values()].map((stages) => stop(stages, died, interrupted)));
  fs.writeSync(1, ' done');
  process.exit();
}

function stop(stages: readonly LedgerRecord[], died: number, interrupted: number): Promise<unknown> {
  const { signal, grace, sharesTerminal, ...scope } = stages[0] as LedgerRecord;
  const known = stages.flatMap(({ target, until }) => (target === undefined ? [] : { target, until }));
  const tree = new TracedTree([], scope, undefined, {
    claims: new Map(known.map(({ target, until }) => [Math.abs(target), Math.min(until, died)])),
    targets: known.filter(({ until }) => until === Infinity).map(({ target }) => target),
  });
  // The witness tells the time in whole seconds.
  const patient = sharesTerminal && Date.now() - interrupted <= grace + 2000;
  return stopTree(tree, { signal, grace, patient });
}

/** The guardian has moved the file's offset. */
function readLedger(): string {
  const bytes = Buffer.alloc(fs.fstatSync(LEDGER).size);
  return bytes.toString('latin1', 0, fs.readSync(LEDGER, bytes, 0, bytes.length, 0));
}

async function lastInterrupt(): Promise<number> {
  let times = '0\n';
  process.stdin.on('data', (chunk) => {
    times += chunk;
  });
  await within(
    WITNESS_PATIENCE,
    new Promise((resolve) => process.stdin.on('end', resolve).on('error', resolve)),
  );
  return 1000 * Number(times.trim().split('\n').at(-1));
}

void main();
