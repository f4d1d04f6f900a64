import { type Engine, OptionError, type Plan } from '@brood/core/internal';
import { type FakeCall, type Recording, record } from '../engine/call.ts';
import { engineOf } from '../engine/engine-of.ts';
import { startFake } from '../engine/fake-process.ts';
import { startReal } from '../engine/pass-through.ts';
import type { Responder } from '../engine/reply.ts';
import { ANY_COMMAND, type CommandMatch, type Pattern, patternOf } from './match.ts';
import { type CommandSpy, Spy } from './spy.ts';
import { listing, unmatched } from './unmatched.ts';

/** A set of fake commands, and the log of all that was run under it. `using` restores it. */
export interface FakeCommands extends Disposable {
  /** Every command, in the order in which they started. */
  readonly calls: readonly FakeCall[];
  /** Fakes the commands that match, with these replies queued. Where several fakes match, the latest wins. */
  on(match: CommandMatch, ...replies: readonly Responder[]): CommandSpy;
  /** Lets commands that no fake matches run for real: those that `match`, or with no argument all of them. */
  passThrough(...match: [] | [match: CommandMatch]): void;
  /** Forgets the fakes, what is passed through, and the calls. Commands are still intercepted. */
  reset(): void;
  /** Stops intercepting. The calls can still be read. */
  restore(): void;
}

/** What is to become of a command. */
export interface Choice {
  readonly isFaked: boolean;
  /** Logs the call, and gives its reply if it is faked. */
  start(): Responder | undefined;
}

export class Fakes implements FakeCommands {
  calls: FakeCall[] = [];
  #spies: Spy[] = [];
  #passed: Pattern[] = [];
  #restored = false;

  get restored(): boolean {
    return this.#restored;
  }

  on(match: CommandMatch, ...replies: readonly Responder[]): CommandSpy {
    this.#requireActive();
    const spy = new Spy(patternOf(match)).reply(...replies);
    this.#spies.push(spy);
    return spy;
  }

  passThrough(...match: [] | [match: CommandMatch]): void {
    this.#requireActive();
    // A variable that is undefined by mistake must not let everything through.
    this.#passed.push(...(match.length === 0 ? [ANY_COMMAND] : match.map(patternOf)));
  }

  reset(): void {
    for (const spy of this.#spies) spy.calls = [];
    this.calls = [];
    this.#spies = [];
    this.#passed = [];
  }

  restore(): void {
    this.#restored = true;
  }

  [Symbol.dispose](): void {
    this.restore();
  }

  engineFor(plan: Plan, real: Engine): Engine {
    const recording = record(plan);
    const choice = this.choose(recording.call);
    return engineOf(choice.isFaked, real, (linked, onEnd) => {
      const responder = choice.start();
      return responder ? startFake(linked, responder, recording, onEnd) : startReal(real, linked, onEnd);
    });
  }

  /**
   * An unmatched command is refused here, while it is being planned: no other stage of its pipeline has started,
   * no file has been emptied, and the error reaches a caller that never waits.
   */
  choose(call: Recording['call']): Choice {
    const log = (outcome: FakeCall['outcome']): void => {
      call.outcome = outcome;
      this.calls.push(call);
    };
    if (this.#restored) {
      log('unmatched');
      throw unmatched(
        call,
        'It was run after the function given to withFakeCommands() had ended. Is an await missing?',
      );
    }
    const spy = this.#spies.findLast(({ pattern }) => pattern.test(call));
    if (spy || this.#passed.some((pattern) => pattern.test(call))) {
      const start = (): Responder | undefined => {
        log(spy ? 'faked' : 'passed through');
        return spy?.answer(call);
      };
      return { isFaked: spy !== undefined, start };
    }
    log('unmatched');
    throw unmatched(call, this.#describe());
  }

  #describe(): string {
    return [
      listing(
        'Faked',
        this.#spies.map(({ pattern }) => pattern.shown),
      ),
      ...(this.#passed.length > 0
        ? [
            listing(
              'Passed through',
              this.#passed.map(({ shown }) => shown),
            ),
          ]
        : []),
      'Fake it with on(), or let it run with passThrough().',
    ].join('\n');
  }

  #requireActive(): void {
    if (this.#restored)
      throw new OptionError('These fake commands have been restored, and intercept nothing');
  }
}
