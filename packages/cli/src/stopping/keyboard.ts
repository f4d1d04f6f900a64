import type { Environment } from '../definition/surroundings.ts';
import { MARK } from './processes.ts';
import { type StopOptions, TerminalCommand } from './terminal-command.ts';
import { startWitness, type Witness } from './witness.ts';

/** How long a wait goes unexplained. */
const QUIET_TIME = 5000;
/** npm and its kin pass a Ctrl-C on to their child, which has had it already. It comes within this time. */
const ECHO_TIME = 1000;

/** Decides what a SIGINT means, for a process on a terminal that has started commands. */
export class Keyboard {
  readonly #name: string;
  readonly #commands = new Set<TerminalCommand>();
  #witness: Witness | undefined;
  #typedAt = -Infinity;
  #notice: NodeJS.Timeout | undefined;
  /** Resolves when each SIGINT so far has had its effect. */
  settled: Promise<void> = Promise.resolve();

  /** `name` is the executable's. */
  constructor(name: string) {
    this.#name = name;
  }

  /** A command that is yet to start, and the environment that it needs. */
  prepare(label: string, options: StopOptions, env: Environment): [TerminalCommand, Environment] {
    const command = new TerminalCommand(label, options);
    return [command, { [MARK]: (env[MARK] ?? '') + command.mark }];
  }

  /** Call this just before the command starts. */
  admit(command: TerminalCommand): void {
    this.#witness ??= startWitness();
    // A Ctrl-C that was typed while Node was busy has missed this command.
    if (!this.#witness.hasSeen()) this.#commands.add(command);
  }

  release(command: TerminalCommand): void {
    this.#commands.delete(command);
  }

  /** Takes a SIGINT, and calls `interrupt` if it is for the run. That calls `beforeStop` before it stops a scope. */
  hear(interrupt: (beforeStop?: () => void) => void): void {
    const present = [...this.#commands];
    const witness = this.#witness;
    if (!witness) return void interrupt();
    this.#witness = startWitness();
    const verdict = witness.dismiss();
    const heardAt = performance.now();
    this.settled = this.settled.then(async () => {
      if (!(await verdict)) return heardAt - this.#typedAt < ECHO_TIME ? undefined : interrupt();
      this.#typedAt = heardAt;
      if (present.some(({ options }) => options.interactive)) return;
      interrupt(() => this.#await(present));
    });
  }

  /** Stops the commands that were left to end by themselves, and says whether there were any. */
  stopAwaited(): boolean {
    const awaited = [...this.#commands].filter(({ canBeStopped }) => canBeStopped);
    for (const command of awaited) command.stop();
    return awaited.length > 0;
  }

  /** The run has ended. */
  async close(): Promise<void> {
    clearTimeout(this.#notice);
    for (const command of this.#commands) command.killLeftovers();
    const witness = this.#witness;
    this.#witness = undefined;
    await witness?.dismiss();
  }

  #await(commands: readonly TerminalCommand[]): void {
    for (const command of commands) if (this.#commands.has(command)) command.hearCtrlC();
    clearTimeout(this.#notice);
    this.#notice = setTimeout(() => this.#explainWait(), QUIET_TIME).unref();
  }

  #explainWait(): void {
    const [first, ...others] = [...this.#commands].filter(({ isAwaited }) => isAwaited);
    if (!first) return;
    const [more, them] = others.length > 0 ? [` and ${others.length} more`, 'them'] : ['', 'it'];
    // The cursor is wherever the command left it.
    process.stderr.write(
      `\n${this.#name}: Waiting for ${first.label}${more}. Another Ctrl-C stops ${them}.\n`,
    );
  }
}
