import type { Terminal, TerminalModes } from '../engine/engine.ts';
import { hasTerminal } from '../system/terminal.ts';
import type { Job } from './job.ts';

/** The running commands that have our stdin, and so may be what a person is typing at. */
const atTheKeyboard = new Set<TerminalKeeper>();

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
    const hadKeyboard = atTheKeyboard.delete(this);
    if (!killed || !this.#before) return;
    const isAnothers = !hadKeyboard && atTheKeyboard.size > 0;
    this.#terminal.restore(isAnothers || !this.#isToBlame(this.#before) ? undefined : this.#before, killed);
  }

  /** This process may have entered or left raw mode itself since, or another command may have left it. */
  #isToBlame(before: TerminalModes): boolean {
    const after = this.#terminal.modes();
    if (!after || after.text === before.text) return false;
    const weAreRaw = process.getBuiltinModule('node:tty').isatty(0) && process.stdin.isRaw;
    return weAreRaw ? !before.isCooked : before.isCooked || !after.isCooked;
  }
}
