import { clock, type Ending, type Plan, type Process, type Wire } from '@brood/core/internal';
import type { FarJob } from '../far/command.ts';
import { cancel, later } from '../link/carrier.ts';
import type { Connection } from '../link/connection.ts';
import type { Link } from '../link/link.ts';
import { PARTING_TIME } from '../link/transport.ts';
import { type Dialler, dial, type Reached } from './dial.ts';
import { endingOf, NO_STATUS } from './endings.ts';
import { type FarInput, farInput } from './far-input.ts';
import { FarOutput } from './far-output.ts';
import { FarTree, type Orders } from './far-tree.ts';
import { type Discretion, Session } from './session.ts';

/** A program that has only just started would outlive these. Any other signal keeps it from starting. */
const HARMLESS = ['SIGCHLD', 'SIGCONT', 'SIGSTOP', 'SIGTSTP', 'SIGTTIN', 'SIGTTOU', 'SIGURG', 'SIGWINCH'];

/** If the streams are still open this long after the status, either a daemon holds them or the transport is slow. */
const CLOSING_TIME = 50;
const SLOW_CLOSING_TIME = 3000;

/** Above any real pid, so that code which signals one by itself hits nothing here. */
let nextPid = 2 ** 30 + 2 ** 29;

/** What all the calls of a job have in common. */
export interface Errand extends Omit<FarJob, 'stages' | 'streams' | 'marker'>, Orders, Discretion {
  /** The transport has failed. */
  onLoss(reason: string, mayHaveStarted: boolean): void;
  onInputFailure(error: unknown): void;
}

interface Stage {
  readonly plan: Plan;
  readonly process: { -readonly [Key in keyof Process]: Process[Key] };
  readonly onEnd: (ending: Ending) => void;
}

/** The stages that one far shell runs, from the moment that they are asked for until the transport has gone. */
export class FarCall implements Dialler {
  isCancelled = false;
  readonly cancelled: Promise<undefined>;
  readonly #connection: Connection;
  readonly #errand: Errand;
  readonly #stages: Stage[] = [];
  readonly #input: FarInput;
  readonly #sessions: Session[] = [];
  readonly #sent = new Set<string>();
  readonly #early: string[] = [];
  #outputs: (FarOutput | undefined)[] = [];
  #cancel = (): void => {};
  #leave = (): void => {};
  #onClosed = (): void => {};
  #link: Link | undefined;
  #tree: FarTree | undefined;
  /** Set once the command may have started. */
  #running: Session | undefined;
  #hasEnded = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(connection: Connection, errand: Errand, input: Wire) {
    this.#connection = connection;
    this.#errand = errand;
    this.#input = farInput(input);
    this.cancelled = new Promise((resolve) => {
      this.#cancel = () => resolve(undefined);
    });
    // By then the other stages of a pipeline have been added.
    queueMicrotask(() => void this.#run());
  }

  /** Whether `input` is the output of the last stage. */
  feeds(input: Wire): boolean {
    return input.kind === 'link' && input.from === this.#outputs[1];
  }

  add(plan: Plan, onEnd: Stage['onEnd']): Process {
    // Only the last stage's streams come back. Those of all the stages are joined at the far side.
    this.#endOutputs();
    this.#outputs = plan.wires.map((wire, fd) =>
      fd > 0 && wire.kind === 'pipe' ? new FarOutput() : undefined,
    );
    const writers = this.#stages.length === 0 ? [this.#input.writer] : [];
    const process = { pid: nextPid++, readers: this.#outputs, writers, signal() {}, keepAlive() {} };
    this.#stages.push({ plan, process, onEnd });
    return process;
  }

  join(link: Link): void {
    const leave = this.#leave;
    this.#link = link;
    this.#leave = link.use(() => this.#running && this.#lose(link.failure as string));
    leave();
  }

  open(link: Link): Session {
    const wires = this.#stages.at(-1)?.plan.wires ?? [];
    const streamOf = (fd: number): FarJob['streams'][number] => {
      const wire = wires[fd] as Wire;
      return wire.kind === 'same' ? wire.as : wire.kind === 'null' || wire.kind === 'closed' ? wire.kind : fd;
    };
    const stages = this.#stages.map(({ plan }) => plan.argv);
    const job = { ...this.#errand, stages, streams: [this.#input.stream, streamOf(1), streamOf(2)] };
    const session = new Session(link, job, this.#outputs, this.#errand);
    this.#sessions.push(session);
    return session;
  }

  async signal(signal: NodeJS.Signals, wake = false): Promise<readonly number[]> {
    if (!this.#running) {
      if (HARMLESS.includes(signal)) this.#early.push(signal);
      else this.#endUnstarted(() => ({ exitCode: null, signal }));
      return [];
    }
    this.#sent.add(signal);
    for (;;) {
      const members = await this.#tree?.look(wake ? [signal, 'SIGCONT'] : [signal]);
      // The far shell may not have got as far as the command.
      if (members?.length || this.#hasEnded || this.#link?.failure) return members ?? [];
      await clock.pause(10);
    }
  }

  survivors(): readonly number[] | undefined {
    return this.#running ? this.#tree?.survivors(this.#hasEnded) : [];
  }

  /** The job has its result. Resolves when nothing is left of the call here. */
  async close(): Promise<void> {
    this.#end(() => NO_STATUS);
    this.#tree?.drop();
    const isClosing = (session: Session): boolean =>
      session.isDrained && !this.#outputs.some((each) => each?.isBroken);
    const closings = this.#sessions.map((each) => each.carrier.close(isClosing(each) ? PARTING_TIME : 0));
    await Promise.all(closings);
    this.#leave();
    this.#onClosed();
  }

  async #run(): Promise<void> {
    const reached = await dial(this.#connection, this);
    if (this.isCancelled) return;
    if (typeof reached === 'string') return this.#lose(reached);
    const { link, session, greeting } = reached;
    if (greeting[0] === 'merged') return this.#lose('the transport does not keep stdout and stderr apart');
    if (greeting[0] === 'failed') {
      const ending = endingOf(greeting, this.#errand.cwd, this.#sent);
      return this.#endUnstarted((at) => (at === Number(greeting[1]) ? ending : NO_STATUS));
    }
    this.#tree = new FarTree(link, (members) => this.#onSighting(members));
    const isWatched = await this.#tree.watch(greeting.slice(1), this.#errand);
    if (this.isCancelled) return;
    if (link.failure && reached.mayBeStale) {
      await session.carrier.close(0);
      return this.#run();
    }
    if (!isWatched || link.failure)
      return this.#lose(link.failure ?? 'two calls of the transport do not reach the same processes');
    this.#start(session);
    await Promise.race([session.over, this.cancelled]);
    if (!this.#hasEnded) await this.#conclude(reached);
  }

  #start(session: Session): void {
    const closed = new Promise<void>((resolve) => {
      this.#onClosed = () => resolve(void this.#connection.sessions.delete(closed));
    });
    this.#connection.sessions.add(closed);
    this.#running = session;
    session.begin();
    const { stdin } = session.carrier;
    if (stdin) this.#input.send(stdin, this.#errand.onInputFailure);
    for (const signal of this.#early) void this.signal(signal as NodeJS.Signals);
  }

  async #conclude({ link, session }: Reached): Promise<void> {
    const isBroken = this.#outputs.some((output) => output?.isBroken);
    if (session.isSpoilt) return this.#lose('its status came in pieces, of which one was taken for output');
    if (session.isComplete) {
      await this.#awaitClosing(session);
      return this.#end((at) => this.#endingOf(session, at, isBroken));
    }
    await Promise.all([link.ask('beat'), this.#within(PARTING_TIME, session.carrier.ended)]);
    if (!isBroken || link.failure) return this.#lose(link.failure ?? session.carrier.explain());
    // We closed a stream, and the transport did not outlive that.
    await this.#tree?.look(['SIGKILL']);
    this.#endOutputs();
    this.#end(() => ({ exitCode: null, signal: 'SIGPIPE' }));
  }

  #endingOf(session: Session, at: number, isBroken: boolean): Ending {
    const hasLostReader = isBroken || at < this.#stages.length - 1;
    const likely = new Set([...this.#sent, ...(hasLostReader ? ['SIGPIPE'] : [])]);
    return endingOf(session.statuses.get(at) as string[], this.#errand.cwd, likely);
  }

  /** A transport that is slow to close must not be taken for a daemon that holds the pipe. */
  async #awaitClosing(session: Session): Promise<void> {
    void this.#input.stop?.();
    if (session.isDrained || !this.#outputs.some(Boolean)) return;
    session.carrier.endInput();
    await this.#within(CLOSING_TIME, session.drained);
    if (session.isDrained || this.#outputs.some((output) => output?.isBlocked)) return;
    const members = await Promise.race([this.#tree?.look(), session.drained]);
    if (members?.length === 0) await this.#within(SLOW_CLOSING_TIME, session.drained);
  }

  async #within(limit: number, event: Promise<unknown>): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([event, this.cancelled, new Promise((resolve) => (timer = later(resolve, limit)))]);
    cancel(timer);
  }

  /** Once the command has gone its status is due. The link may be sound, and yet this one call be stuck. */
  #onSighting(members: readonly number[]): void {
    if (members.length > 0 || this.#hasEnded) {
      cancel(this.#timer);
      this.#timer = undefined;
      this.#running?.hurry(false);
      return;
    }
    const { linkTimeout } = this.#connection.patience;
    this.#running?.hurry(true);
    this.#timer ??= later(
      () => this.#lose(`it has ended, but no status came within ${linkTimeout} ms`),
      linkTimeout,
    );
  }

  #lose(reason: string): void {
    const session = this.#running;
    // A command that has told all is not undone by what befalls the link, unless its tree was still to be stopped.
    if (session?.isComplete && !session.isSpoilt && this.#sent.size === 0) {
      this.#end((at) => this.#endingOf(session, at, false));
      this.#endOutputs();
      return;
    }
    if (session || !this.#hasEnded) this.#errand.onLoss(reason, session !== undefined);
    if (session) this.#end(() => NO_STATUS);
    else this.#endUnstarted(() => NO_STATUS);
    this.#endOutputs();
  }

  #endUnstarted(endingAt: (index: number) => Ending): void {
    for (const { process } of this.#stages) process.pid = undefined;
    this.#endOutputs();
    this.#end(endingAt);
  }

  #endOutputs(): void {
    for (const output of this.#outputs) output?.end();
  }

  #end(endingAt: (index: number) => Ending): void {
    if (this.#hasEnded) return;
    this.#hasEnded = this.isCancelled = true;
    this.#cancel();
    cancel(this.#timer);
    this.#tree?.doubt();
    // Core closes the input's file once it has heard.
    void Promise.resolve(this.#input.stop?.()).then(() => {
      this.#stages.forEach(({ process, onEnd }, at) => {
        const ending = endingAt(at);
        if (ending.failure) process.pid = undefined;
        onEnd(ending);
      });
    });
  }
}
