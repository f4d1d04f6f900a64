import { Interruption } from '../definition/interruption.ts';
import { findMarked, type Marked } from './processes.ts';

/** The options of a command that bear on how it is stopped. */
export interface StopOptions {
  readonly interactive?: boolean | undefined;
  readonly killGrace?: number | undefined;
  readonly killSignal?: NodeJS.Signals | undefined;
  readonly killTree?: boolean | undefined;
  readonly killDaemons?: boolean | undefined;
}

/** The runner's default for `killGrace`. */
const GRACE = 5000;
const POLL_TIME = 50;
const LONGEST_TIMER = 2 ** 31 - 1;

/**
 * A command that shares our terminal, and so gets Ctrl-C itself. The runner would stop it a few seconds after an
 * abort, so after Ctrl-C the abort is held back. The runner then takes its end for an ordinary one, and what it
 * leaves behind is stopped from here.
 */
export class TerminalCommand {
  readonly label: string;
  readonly options: StopOptions;
  readonly mark = `{${process.pid}.${Math.random().toString(36).slice(2)}}`;
  readonly #controller = new AbortController();
  #gotCtrlC = false;
  #timer: NodeJS.Timeout | undefined;
  /** Whether it is being left to end by itself. */
  isAwaited = false;

  constructor(label: string, options: StopOptions) {
    this.label = label;
    this.options = options;
  }

  /** For the runner. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Whether it got a Ctrl-C, and has not been stopped since. */
  get canBeStopped(): boolean {
    return this.#gotCtrlC && !this.signal.aborted;
  }

  /** The terminal has sent a Ctrl-C, and the command's scope is about to be stopped. */
  hearCtrlC(): void {
    if (this.#gotCtrlC || this.signal.aborted) return;
    this.#gotCtrlC = this.isAwaited = true;
    const members = findMarked(this.mark);
    // Some programs, such as timeout(1), move to a group of their own, where Ctrl-C does not reach.
    if (members.length > 0 && !members.some(({ isInOurGroup }) => isInOurGroup)) this.stop();
    const { killGrace = Infinity } = this.options;
    if (killGrace <= LONGEST_TIMER) this.#timer = setTimeout(() => this.stop(), killGrace);
  }

  /** Its scope was stopped. */
  hearStop(reason: unknown): void {
    if (this.#gotCtrlC) return;
    // The runner would take a SIGINT for a Ctrl-C that the command has had, and wait.
    if (reason instanceof Interruption && reason.signal === 'SIGINT') this.stop();
    else this.#controller.abort(reason);
  }

  /** Stops the tree, with no more patience. */
  stop(): void {
    this.isAwaited = false;
    this.#controller.abort(new Interruption('SIGTERM'));
  }

  /** Called when the runner has finished with it. Resolves when nothing is left of a command that got Ctrl-C. */
  async finish(): Promise<void> {
    if (this.#gotCtrlC) await this.#stopLeftovers();
    clearTimeout(this.#timer);
  }

  /** For when this process is about to end without waiting. */
  killLeftovers(): void {
    if (this.#gotCtrlC) this.#send('SIGKILL');
  }

  async #stopLeftovers(): Promise<void> {
    const { killGrace = GRACE, killSignal = 'SIGTERM' } = this.options;
    const gotIt = (each: Marked) => each.isInOurGroup && !this.signal.aborted;
    // A server may outlive the shell or the npm that started it, and still decides for itself.
    await this.#outlast(Infinity, (each) => gotIt(each) && !each.ignoresCtrlC);
    this.isAwaited = false;
    // A shell's background job has always ignored Ctrl-C, but a program may do so only while it cleans up.
    await this.#outlast(killGrace, gotIt);
    if (!this.#send(killSignal)) return;
    this.#send('SIGCONT');
    await this.#outlast(killGrace, () => true);
    await this.#outlast(GRACE, () => this.#send('SIGKILL'));
  }

  async #outlast(limit: number, counts: (each: Marked) => boolean): Promise<void> {
    const end = performance.now() + limit;
    while (this.#leftovers().some(counts) && performance.now() < end)
      await new Promise((resolve) => setTimeout(resolve, POLL_TIME));
  }

  #leftovers(): Marked[] {
    const { killTree = true, killDaemons = true } = this.options;
    return killTree ? findMarked(this.mark).filter(({ isInOurGroup }) => isInOurGroup || killDaemons) : [];
  }

  /** Says whether there was anything to signal. */
  #send(signal: NodeJS.Signals): boolean {
    const signalled = this.#leftovers().filter(({ pid }) => {
      try {
        return process.kill(pid, signal);
      } catch {
        // It has just ended, or has become another user's.
        return false;
      }
    });
    return signalled.length > 0;
  }
}
