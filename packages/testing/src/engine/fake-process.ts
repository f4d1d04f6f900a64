import { constants } from 'node:os';
import { MessageChannel } from 'node:worker_threads';
import { clock, type Ending, type Plan, type Process, StartFailure, systemError } from '@brood/core/internal';
import type { Recording } from './call.ts';
import { type Connections, connect } from './connections.ts';
import { Performance, type Performer } from './performance.ts';
import { checkReply, type FakeReply, HARMLESS_SIGNALS, type Responder } from './reply.ts';

/** Above any real pid, so that code which signals a fake's pid by itself hits nothing. */
let nextPid = 2 ** 30;

/** The calls whose fake processes have not ended. */
export const runningFakes = new Set<Recording['call']>();

/** The fake engine's `start`. */
export function startFake(
  plan: Plan,
  responder: Responder,
  recording: Recording,
  onEnd: (ending: Ending) => void,
): Process {
  if (typeof responder !== 'function' && responder.startError) throw startFailure(responder.startError);
  return new FakeProcess(plan, responder, recording, onEnd);
}

function startFailure(code: keyof typeof constants.errno): StartFailure {
  return new StartFailure(systemError(-constants.errno[code], 'spawn'), 'exec');
}

/** A process that exists only as a reply. It takes signals as a real one does. */
class FakeProcess implements Process, Performer {
  pid: number | undefined = nextPid++;
  readonly connections: Connections;
  readonly #recording: Recording;
  readonly #onEnd: (ending: Ending) => void;
  /** Keeps the event loop alive, as a child does. Unlike a timer, a test runner cannot fake it. */
  readonly #anchor = new MessageChannel().port1;
  #performance: Performance | undefined;
  #traps: FakeReply['onSignal'];
  #suspension: { readonly over: Promise<void>; resume(): void } | undefined;
  #ended = false;

  constructor(plan: Plan, responder: Responder, recording: Recording, onEnd: (ending: Ending) => void) {
    const known = typeof responder === 'function' ? undefined : responder;
    this.connections = connect(plan.wires, recording, known?.readInput !== false);
    this.#recording = recording;
    this.#onEnd = onEnd;
    this.#traps = known?.onSignal;
    this.keepAlive(true);
    runningFakes.add(recording.call);
    this.#attempt(this.#run(responder));
  }

  get readers(): Process['readers'] {
    return this.connections.readers;
  }

  get writers(): Process['writers'] {
    return this.connections.writers;
  }

  signal(signal: NodeJS.Signals): void {
    if (this.#ended) return;
    this.#recording.signals.push(signal);
    const action = this.#traps?.[signal] ?? HARMLESS_SIGNALS[signal];
    // Brood continues a real process that it asks to end, so a trap runs even while suspended.
    if (signal === 'SIGCONT' || typeof action === 'object') this.#resume();
    if (action === undefined) this.#end({ exitCode: null, signal });
    else if (action === 'suspend') this.#suspend();
    else if (action !== 'ignore') this.#attempt(this.#perform(action, false));
  }

  keepAlive(keep: boolean): void {
    if (keep) this.#anchor.ref();
    else this.#anchor.unref();
  }

  resumed(): Promise<void> | undefined {
    return this.#suspension?.over;
  }

  async #run(responder: Responder): Promise<void> {
    const { call } = this.#recording;
    // The other side of a dialog keeps the input open until it has had its prompts.
    const awaitsInput = call.options.dialog === undefined;
    await clock.nextTurn();
    if (typeof responder === 'function' && awaitsInput) await this.connections.inlet.readToEnd();
    if (this.#ended) return;
    const reply = typeof responder === 'function' ? ((await responder(call)) ?? {}) : responder;
    checkReply(reply);
    // A signal may have come first, and its trap has taken over.
    if (this.#ended || this.#performance) return;
    if (!reply.startError) return this.#perform(reply, awaitsInput && typeof reply.chunks !== 'function');
    this.pid = undefined;
    this.#end({ exitCode: null, signal: null, failure: startFailure(reply.startError) });
  }

  async #perform(reply: FakeReply, awaitsInput: boolean): Promise<void> {
    this.#performance?.stop();
    this.#performance = new Performance(this);
    this.#traps = reply.onSignal ?? this.#traps;
    const ending = await this.#performance.play(reply, awaitsInput);
    if (ending) this.#end(ending);
  }

  /** The test's own code failed, perhaps by an assertion. That must not pass for a failure of the command. */
  #attempt(work: Promise<void>): void {
    work.catch((error: unknown) => this.#end({ exitCode: null, signal: null, thrown: { error } }));
  }

  #suspend(): void {
    if (this.#suspension) return;
    let resume = (): void => {};
    const over = new Promise<void>((resolve) => {
      resume = resolve;
    });
    this.#suspension = { over, resume };
  }

  #resume(): void {
    this.#suspension?.resume();
    this.#suspension = undefined;
  }

  #end(ending: Ending): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#performance?.stop();
    this.#resume();
    this.connections.close();
    this.#anchor.close();
    runningFakes.delete(this.#recording.call);
    void clock.nextTurn().then(() => this.#onEnd(ending));
  }
}
