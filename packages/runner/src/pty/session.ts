import type { Writable } from 'node:stream';
import {
  type Ending,
  type Engine,
  type Files,
  type Job,
  OptionError,
  type Outcome,
  type Plan,
  type PlannedStage,
  type Process,
  type PtySettings,
  reasonOf,
  type SpawnOptions,
  StartFailure,
  type Wire,
} from '@brood/core/internal';
import type { Input } from '../input/source.ts';
import type { PtyOptions } from '../options/pty.ts';
import type { Request } from '../options/request.ts';
import { Device } from './device.ts';
import { terminalEnvironment } from './environment.ts';
import { behindFakeTerminal } from './fake.ts';
import { takeKeyboard } from './keyboard.ts';
import { followSize, type Size } from './own-streams.ts';
import { Screen } from './screen.ts';
import { type Typed, typedFrom } from './stdin.ts';
import { Typist } from './typist.ts';

const fs = process.getBuiltinModule('node:fs');
const tty = process.getBuiltinModule('node:tty');

/**
 * The terminal of one command. To the rest of the runner it is an engine whose stdin and stdout are pipes. The
 * constructor and `attach` throw only an OptionError, and open nothing.
 */
export class PtySession {
  readonly #request: Request;
  readonly #given: PtyOptions;
  /** Undefined if option `stdin` gives nothing to type. */
  readonly #typed: Typed | undefined;
  readonly #screen: Screen;
  readonly #undoes: (() => void)[] = [];
  /** Our terminal shows the output. */
  #isShown: boolean;
  /** Our terminal supplies the keys. */
  #hasKeyboard: boolean;
  #isFake = false;
  #tellSize: ((size: Size) => void) | undefined;

  constructor(request: Request, files: Files) {
    if (process.platform === 'win32') {
      throw new OptionError(
        'Option pty is not available on Windows, whose pseudo-console redraws output in place of passing it on',
      );
    }
    const { options, verb } = request;
    const isFed = options.input !== undefined || options.dialog !== undefined;
    // A server that is told that its terminal has closed takes that for a request to end.
    const stdin = isFed
      ? undefined
      : (options.stdin ?? (verb === 'run' ? 'inherit' : verb === 'start' ? undefined : 'ignore'));
    const isOurTerminal = (stdin === 'inherit' || stdin === 0) && tty.isatty(0);
    const outputs = [options.stdout ?? (verb === 'run' && 1), options.echo === 'always' && 1].flat(
      Infinity as 1,
    ) as unknown[];
    this.#request = request;
    this.#given = typeof options.pty === 'object' ? options.pty : {};
    this.#isShown = tty.isatty(1) && [1, 'inherit', 'stdout'].some((ours) => outputs.includes(ours));
    this.#hasKeyboard = isOurTerminal;
    this.#typed =
      stdin === undefined || stdin === 'pipe' || isOurTerminal ? undefined : typedFrom(stdin, files);
    this.#screen = new Screen(this.#given.columns ?? 80, this.#given.rows ?? 24);
  }

  /** The options that the job has to be planned with, where it would have had `env`. */
  overrides(env: SpawnOptions['env']): SpawnOptions {
    const { stdin, inheritEnv } = this.#request.options;
    const isUnattended = !this.#hasKeyboard && stdin !== 'pipe';
    return {
      stdin: 'pipe',
      processGroup: 'new',
      env: terminalEnvironment({ env, inheritEnv }, isUnattended),
    };
  }

  /** The same job, on the terminal. */
  attach(job: Job): Job {
    const stage = job.stages[0] as PlannedStage;
    const { engine, plan } = stage;
    this.#isFake = engine.virtual === true;
    if (this.#isFake) this.#isShown = this.#hasKeyboard = false;
    else if (engine.openPty) engine.check?.(onTerminal(plan, '', -1));
    else throw new OptionError('Option pty is not available where this command runs');
    const start: Engine['start'] = (linked, onEnd) => this.#start(engine, linked, onEnd);
    return { ...job, stages: [{ ...stage, engine: { virtual: this.#isFake, start } }] };
  }

  /** What to type, now that the child has started. `keys` takes it. `input` is the caller's own, or a dialog's answers. */
  begin(keys: Writable, input: Input | undefined): Input | undefined {
    const { dialog, stdin } = this.#request.options;
    if (input !== undefined) return dialog ? entered(input as AsyncIterable<string>) : input;
    if (this.#hasKeyboard) this.#undoes.push(takeKeyboard(keys, this.#isShown && this.#settings.crlf));
    const typed = this.#typed?.open(this.#isFake);
    if (typed?.close) this.#undoes.push(typed.close);
    // A fake ends only after its input has.
    return typed?.input ?? (this.#isFake && stdin !== 'pipe' ? '' : undefined);
  }

  resize(columns: number, rows: number): void {
    if (columns === this.#screen.columns && rows === this.#screen.rows) return;
    Object.assign(this.#screen, { columns, rows });
    this.#tellSize?.({ columns, rows });
  }

  /** Puts our terminal back. With no `outcome`, nothing started. */
  end(outcome?: Outcome): void {
    this.#tellSize = undefined;
    // A program that ended by itself keeps its changes, as `tput` must.
    const undoing = this.#isShown && (outcome?.cause || outcome?.results[0]?.signal) && this.#screen.undoing;
    if (undoing) process.stdout.write(undoing);
    for (const undo of this.#undoes.splice(0).reverse()) undo();
  }

  get #settings(): PtySettings {
    const { echo = this.#hasKeyboard, crlf = this.#hasKeyboard && this.#isShown } = this.#given;
    const { columns, rows } = this.#screen;
    // A Ctrl-S among the input would stop the output for good.
    return { columns, rows, echo, crlf, flowControl: this.#hasKeyboard };
  }

  #start(engine: Engine, plan: Plan, onEnd: (ending: Ending) => void): Process {
    if (this.#isFake) {
      const fake = engine.start(plan, onEnd);
      this.#tellSize = () => fake.signal('SIGWINCH');
      return withEnds(fake, behindFakeTerminal(fake, this.#settings));
    }
    if (this.#isShown || this.#hasKeyboard) {
      const { columns, rows } = this.#given;
      this.#undoes.push(followSize((ours) => this.resize(columns ?? ours.columns, rows ?? ours.rows)));
    }
    let device: Device | undefined;
    let slave: number | undefined;
    try {
      try {
        device = new Device(engine.openPty as NonNullable<Engine['openPty']>, this.#settings);
        slave = device.openSlave();
        giveToUser(slave, plan);
      } catch (error) {
        throw new StartFailure(
          error as Error,
          'descriptors',
          `it cannot be given a terminal: ${reasonOf(error)}`,
        );
      }
      return this.#connect(engine.start(onTerminal(plan, device.path, slave), onEnd), device);
    } catch (error) {
      device?.close();
      throw error;
    } finally {
      if (slave !== undefined) fs.closeSync(slave);
    }
  }

  #connect(child: Process, device: Device): Process {
    const { stdin, stdout } = this.#request.options;
    const typist = new Typist(device);
    // Whoever has both ends is the terminal, and two answers would be one too many.
    const isAnswered = (this.#hasKeyboard && this.#isShown) || (stdin === 'pipe' && stdout === 'pipe');
    device.onOutput = (chunk) => {
      const answers = this.#screen.show(chunk);
      if (answers && !isAnswered) typist.answer(answers);
    };
    this.#tellSize = ({ columns, rows }) => device.resize(columns, rows);
    this.#undoes.push(() => device.close());
    return withEnds(child, {
      readers: Object.assign([...child.readers], { 1: device }),
      writers: Object.assign([...child.writers], { 0: typist }),
    });
  }
}

function onTerminal(plan: Plan, pty: string, slave: number): Plan {
  const wire: Wire = { kind: 'descriptor', source: { fd: slave } };
  return { ...plan, pty, wires: plan.wires.toSpliced(0, 3, wire, wire, wire) };
}

/** The same process, with other ends. */
function withEnds(child: Process, ends: Pick<Process, 'readers' | 'writers'>): Process {
  return {
    ...ends,
    get pid() {
      return child.pid;
    },
    release: child.release,
    signal: (signal) => child.signal(signal),
    keepAlive: (keep) => child.keepAlive(keep),
  };
}

/** A program opens its terminal by name too, and a login would have made it the user's. */
function giveToUser(slave: number, { uid }: Plan): void {
  if (uid !== undefined && process.geteuid?.() === 0) fs.fchownSync(slave, uid, -1);
}

/** The Enter key sends a CR, and a program that reads single keys waits for that. */
async function* entered(answers: AsyncIterable<string>): AsyncGenerator<string> {
  for await (const answer of answers) yield answer.replace(/\r?\n$/, '\r');
}
