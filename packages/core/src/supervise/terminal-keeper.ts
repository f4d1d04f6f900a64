import type { Terminal, TerminalModes } from '../engine/engine.ts';
import { hasTerminal } from '../system/terminal.ts';
import type { Job } from './job.ts';

/** The running commands that have our stdin, and so may be what a person is typing at. */
const atTheKeyboard = new Set<TerminalKeeper>();

/** A change that may be the work of one of those. It is undone if it outlasts them all. */
let putOff: { readonly before: TerminalModes; readonly after: TerminalModes } | undefined;

/** Puts the terminal back after a command that was killed, and so had no chance to. */
export class TerminalKeeper {
  readonly #terminal: Terminal;
  readonly #before: TerminalModes | undefined;

  /** Undefined if there is no terminal. `mayBeStopped` is false if only a failure of its streams could stop the job. */
  static of({ stages }: Job, mayBeStopped: boolean): TerminalKeeper | undefined {
    const terminal = stages.find(({ engine }) => engine.terminal)?.engine.terminal;
    if (!terminal || !hasTerminal()) return undefined;
    const keeper = new TerminalKeeper(terminal, mayBeStopped || !terminal.isCostly);
    const [input] = stages[0]?.plan.wires ?? [];
    if (input?.kind === 'descriptor' && input.source.fd === 0) atTheKeyboard.add(keeper);
    return keeper;
  }

  private constructor(terminal: Terminal, remembers: boolean) {
    this.#terminal = terminal;
    this.#before = remembers ? terminal.modes() : undefined;
  }

  /** `killed` has the groups of a tree that did not end by itself. One that did keeps its changes, as `stty` must. */
  end(killed?: readonly number[]): void {
    const typedAt = [...atTheKeyboard];
    const rivals = typedAt.slice(typedAt.indexOf(this) + 1);
    atTheKeyboard.delete(this);
    if (killed && this.#before) this.#restore(this.#before, killed, rivals);
    if (!putOff || atTheKeyboard.size > 0) return;
    const { before, after } = putOff;
    putOff = undefined;
    if (this.#terminal.modes()?.text === after.text) this.#terminal.restore(before, []);
  }

  /** `rivals` have a better claim to the keyboard: this command has none, or they started later, as an editor might. */
  #restore(before: TerminalModes, killed: readonly number[], rivals: readonly TerminalKeeper[]): void {
    const after = this.#terminal.modes();
    const isToBlame = after !== undefined && mayBeToBlame(before, after);
    const isInDoubt = isToBlame && rivals.some((rival) => rival.#before?.text !== after.text);
    if (isInDoubt) putOff ??= { before, after };
    this.#terminal.restore(isToBlame && !isInDoubt ? before : undefined, killed);
  }
}

/** This process may have entered or left raw mode itself since, or another command may have left it. */
function mayBeToBlame(before: TerminalModes, after: TerminalModes): boolean {
  if (after.text === before.text) return false;
  return weAreRaw() ? !before.isCooked : before.isCooked || !after.isCooked;
}

/** The first use of `process.stdin` makes descriptor 0 non-blocking, which would break the program's own `readSync`. */
function weAreRaw(): boolean {
  const { bun, deno } = process.versions;
  const host = process as { _getActiveHandles?(): { isRaw?: boolean }[] };
  // Only Node lists the streams that exist.
  const streams = bun || deno ? undefined : host._getActiveHandles?.();
  if (streams) return streams.some((stream) => stream.isRaw);
  return process.getBuiltinModule('node:tty').isatty(0) && process.stdin.isRaw;
}
