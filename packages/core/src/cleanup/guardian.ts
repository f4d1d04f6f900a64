import type { Process } from '../engine/engine.ts';
import { realEngine } from '../engine/select.ts';
import { reasonOf, warn } from '../errors.ts';
import { DEFAULT_KILL_GRACE, DEFAULT_KILL_SIGNAL, type SpawnOptions } from '../options/spawn-options.ts';
import { planEnvironment } from '../plan/environment.ts';
import { type Plan, planProcess } from '../plan/plan.ts';
import { StartFailure } from '../plan/start-failure.ts';
import { IN_PIPE, NULL_WIRE, OUT_PIPE, type Wire } from '../plan/wires.ts';
import { path } from '../system/builtins.ts';
import { hasTerminal } from '../system/terminal.ts';
import type { Scope } from '../tree/membership.ts';
import { tableSource } from '../tree/readings.ts';
import aftermath from './aftermath.ts?script';
import { Ledger } from './ledger.ts';
import { writeOrders, writeRecord } from './record.ts';
import { GUARDIAN, WITNESS } from './scripts.ts';

/** A tree that the guardian will stop if this process ends first. */
export interface Ward {
  started(pid: number): void;
  /** Its root is reaped, and this is what is left of the claim on that number. */
  claimed(until: number | undefined): void;
  release(): void;
}

const RETRY_DELAY = 100;
const PATH = '/usr/bin:/bin:/usr/local/bin';

let ledger: Ledger | undefined;
let guardian: Process | undefined;
let impossible = process.platform === 'win32';

/** Call this before the process starts, so that there is no moment at which it could be orphaned. */
export function guard(plan: Plan, options: SpawnOptions, { reach, marker }: Scope): Ward | undefined {
  const book = ensureGuardian();
  if (!book) return undefined;
  const { killSignal: signal = DEFAULT_KILL_SIGNAL, killGrace: grace = DEFAULT_KILL_GRACE } = options;
  const orders = writeOrders({ signal, grace, reach, marker, sharesTerminal: plan.group === 'inherit' });
  let line: number | undefined = book.reserve();
  let written: string | undefined;
  let root = 0;
  const record = (target?: number, until?: number): void => {
    const text = writeRecord(orders, target, until);
    if (line !== undefined && text !== written) attempt(() => book.write(line as number, text));
    written = text;
  };
  record();
  return {
    started(pid) {
      root = pid;
      record(plan.group === 'new' && reach !== 'roots' ? -pid : pid);
    },
    claimed: (until) => record(until === undefined ? undefined : -root, until),
    release() {
      if (line !== undefined) attempt(() => book.release(line as number));
      line = undefined;
    },
  };
}

/**
 * Starts the guardian unless it is running. Returns its ledger, or undefined where there can be no guardian.
 * All that Brood keeps open for the life of this process is opened here.
 */
export function ensureGuardian(): Ledger | undefined {
  tableSource();
  if (impossible) return undefined;
  try {
    ledger ??= new Ledger();
    if (!guardian) guardian = startGuardian(ledger);
    return ledger;
  } catch (error) {
    const cause = error instanceof StartFailure ? error.cause : (error as NodeJS.ErrnoException);
    // A shortage passes, and would most likely stop the command as well.
    if (isShortage(cause)) throw new StartFailure(cause, 'create');
    giveUp(cause);
    return undefined;
  }
}

function startGuardian(book: Ledger): Process {
  const witness = hasTerminal() ? startWitness() : undefined;
  const reports = witness?.readers[3];
  const input: Wire = reports ? { kind: 'link', from: reports } : NULL_WIRE;
  const wires = [input, NULL_WIRE, NULL_WIRE, IN_PIPE, { kind: 'descriptor', source: book } as const];
  try {
    return startShell(GUARDIAN, 'new', wires, (failure) => {
      guardian = undefined;
      witness?.writers[0]?.close();
      if (failure && !isShortage(failure.cause)) giveUp(failure.cause);
      else if (failure) reviveLater(book);
      else revive(book);
    });
  } catch (error) {
    witness?.writers[0]?.close();
    throw error;
  } finally {
    reports?.close();
  }
}

/** It reports on descriptor 3, since Bun cannot give one child's stdout to another. */
function startWitness(): Process {
  return startShell(`exec >&3\n${WITNESS}`, 'inherit', [IN_PIPE, NULL_WIRE, NULL_WIRE, OUT_PIPE]);
}

/** The guardian was killed, or met a shortage. Without a successor, the running trees would go unguarded. */
function revive(book: Ledger): void {
  try {
    if (!book.isEmpty) ensureGuardian();
  } catch {
    reviveLater(book);
  }
}

function reviveLater(book: Ledger): void {
  setTimeout(revive, RETRY_DELAY, book).unref();
}

function startShell(
  script: string,
  processGroup: 'new' | 'inherit',
  wires: readonly Wire[],
  onEnd?: (failure: StartFailure | undefined) => void,
): Process {
  const env = {
    PATH: process.env.PATH ? `${PATH}:${process.env.PATH}` : PATH,
    BROOD_SCRIPT: script,
    ...(script === GUARDIAN && aftermathEnvironment()),
  };
  const options: SpawnOptions = { cwd: '/', processGroup, inheritEnv: false, env };
  // The script goes by the environment, to keep process listings readable.
  const name = script === GUARDIAN ? 'brood-guardian' : 'brood-witness';
  const command = {
    text: ['/bin/sh', '-c', 'eval "$BROOD_SCRIPT"', name],
    needsPosixShell: false,
    secrets: [],
  };
  const plan = planProcess({ command, options }, options, planEnvironment(options), wires);
  const shell: Process = realEngine().start(plan, ({ failure }) => {
    shell.release?.();
    for (const lifeline of shell.writers) lifeline?.close();
    onEnd?.(failure);
  });
  shell.keepAlive(false);
  return shell;
}

function aftermathEnvironment(): Record<string, string | undefined> {
  // In a single-file application or in Electron, our own executable would start the application again.
  const isRuntime = /^(?:node|nodejs|bun|deno)[\d.-]*(?:\.exe)?$/.test(path.basename(process.execPath));
  return {
    BROOD_NODE: isRuntime ? process.execPath : 'node',
    BROOD_AFTERMATH: aftermath,
    BROOD_TABLE: tableSource()?.recipe,
    LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH,
  };
}

function isShortage({ code }: NodeJS.ErrnoException): boolean {
  return code === 'EMFILE' || code === 'ENFILE' || code === 'EAGAIN' || code === 'ENOMEM';
}

/** A full disk must not fail the command. */
function attempt(action: () => unknown): void {
  try {
    action();
  } catch (error) {
    giveUp(error);
  }
}

function giveUp(cause: unknown): void {
  if (!impossible) {
    warn(`Children may outlive this process: cleanup needs /bin/sh and a temporary file. ${reasonOf(cause)}`);
  }
  impossible = true;
}
