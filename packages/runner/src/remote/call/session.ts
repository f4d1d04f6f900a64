import { clock } from '@brood/core/internal';
import { commandScript, type FarJob } from '../far/command.ts';
import { newToken, RecordReader } from '../far/records.ts';
import { KEEPER_NAME } from '../far/survey.ts';
import { Carrier } from '../link/carrier.ts';
import type { Link } from '../link/link.ts';
import type { FarOutput } from './far-output.ts';

/** How long after the guardian's answer the rest of a record may still arrive. */
const SETTLING_TIME = 50;

/** What a message may show. A transport's last words are on the same stream as the command's. */
export interface Discretion {
  readonly secrets: readonly string[];
  readonly quotesOutput: boolean;
}

/** One of the transport's two output streams. */
interface Stream {
  readonly output: FarOutput | undefined;
  readonly records: RecordReader;
  /** The far shell has spoken, so the login is over. */
  hasBegun: boolean;
  hasEnded: boolean;
  /** How many stages have ended. After the last, all that they wrote to this stream has arrived. */
  statuses: number;
  chunks: number;
  isWaiting: boolean;
}

/** One call of the transport for one job: it sends the script, and parts the records from the command's output. */
export class Session {
  readonly carrier: Carrier;
  /** The far shell's first record, or undefined if the transport ends without one. */
  readonly greeting: Promise<string[] | undefined>;
  /** Resolves once nothing more will be learnt of how the stages ended. */
  readonly over: Promise<void>;
  /** Resolves once both streams have ended. */
  readonly drained: Promise<void>;
  /** The last record of each stage. */
  readonly statuses = new Map<number, string[]>();
  readonly #link: Link;
  readonly #stages: number;
  readonly #streams: Stream[];
  #greet: (record: string[] | undefined) => void = () => {};
  #onOver = (): void => {};
  #onDrained = (): void => {};
  #hasStarted = false;
  #isHurried = false;

  /** `outputs` are by the transport's descriptors. They are not touched before `begin`. */
  constructor(link: Link, job: FarJob, outputs: readonly (FarOutput | undefined)[], discretion: Discretion) {
    this.#link = link;
    this.#stages = job.stages.length;
    this.carrier = new Carrier(link.route.command(KEEPER_NAME), discretion.secrets);
    this.greeting = new Promise((resolve) => {
      this.#greet = resolve;
    });
    this.over = new Promise((resolve) => {
      this.#onOver = resolve;
    });
    this.drained = new Promise((resolve) => {
      this.#onDrained = resolve;
    });
    const token = newToken();
    this.#streams = [1, 2].map((fd) => this.#listen(fd, token, outputs[fd], discretion));
    this.carrier.stdin?.write(commandScript(job, token));
    void this.carrier.ended.then(() => {
      this.#greet(undefined);
      this.#onOver();
    });
  }

  /** Every stage's status has arrived, and all that it wrote. */
  get isComplete(): boolean {
    const isWhole = ({ statuses, output }: Stream): boolean =>
      statuses === this.#stages || output?.isBroken === true;
    return this.statuses.size === this.#stages && this.#streams.every(isWhole);
  }

  get isDrained(): boolean {
    return this.#streams.every(({ hasEnded, output }) => hasEnded || output?.isBroken);
  }

  /** Part of a record was taken for output. */
  get isSpoilt(): boolean {
    return this.#streams.some(({ records }) => records.isSpoilt);
  }

  /** Lets the job start. */
  begin(): void {
    this.#hasStarted = true;
    this.carrier.forget();
    this.#streams.forEach(({ output }, at) => {
      output?.connect(this.carrier.readers[at + 1], () => this.#review());
    });
    this.carrier.stdin?.write('\n');
  }

  /** The job has ended, so what it wrote is taken now, as it would be from a pipe. */
  hurry(isHurried: boolean): void {
    this.#isHurried = isHurried;
    this.#review();
  }

  #listen(fd: number, token: string, output: FarOutput | undefined, discretion: Discretion): Stream {
    const records = new RecordReader(token, {
      data: (chunk) => {
        if (this.#hasStarted) output?.deliver(chunk);
        if (!this.#hasStarted || (fd === 2 && discretion.quotesOutput)) this.carrier.hear(chunk);
      },
      record: (words) => this.#record(stream, words),
    });
    const stream: Stream = {
      output,
      records,
      hasBegun: false,
      hasEnded: false,
      statuses: 0,
      chunks: 0,
      isWaiting: false,
    };
    this.carrier.readers[fd]?.read({
      data: (chunk) => {
        this.#link.heard();
        stream.chunks++;
        records.push(chunk);
        if (records.isUndecided && !stream.isWaiting) void this.#decide(stream);
      },
      end: () => {
        // If the transport broke off, these bytes may as well be the start of a record.
        if (stream.statuses === this.#stages) records.release();
        stream.hasEnded = true;
        if (stream.hasBegun && stream.statuses === this.#stages) output?.end();
        this.#review();
      },
    });
    return stream;
  }

  #record(stream: Stream, words: string[]): void {
    if (!stream.hasBegun) {
      stream.hasBegun = true;
      if (this.#streams.every(({ hasBegun }) => hasBegun)) this.#greet(words);
      return;
    }
    if (words[0] === 'hello') {
      this.#greet(['merged']);
      return;
    }
    stream.statuses++;
    this.statuses.set(Number(words[1]), words);
    this.#review();
  }

  #review(): void {
    const hasEnded = this.#isHurried || this.statuses.size === this.#stages;
    for (const { output, statuses } of this.#streams) output?.hurry(hasEnded && statuses < this.#stages);
    if (this.isComplete || this.isDrained) this.#onOver();
    if (this.isDrained) this.#onDrained();
  }

  /**
   * The output ends with bytes that may begin a record. If they are the command's, it may be waiting for our reply.
   * A record is written in one piece, so the rest of one would be here by the time that the guardian has answered.
   */
  async #decide(stream: Stream): Promise<void> {
    stream.isWaiting = true;
    while (stream.records.isUndecided && !stream.hasEnded && !stream.output?.isBroken) {
      const { chunks } = stream;
      if (!(await this.#link.ask('beat'))) break;
      await clock.pause(SETTLING_TIME);
      await clock.nextTurn();
      if (chunks === stream.chunks && !stream.output?.isBlocked) stream.records.release();
    }
    stream.isWaiting = false;
  }
}
