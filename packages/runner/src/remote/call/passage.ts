import {
  type Cause,
  checkWord,
  DEFAULT_KILL_GRACE,
  DEFAULT_KILL_SIGNAL,
  type Engine,
  type Execution,
  engineFor,
  OptionError,
  type Plan,
  type Tree,
} from '@brood/core/internal';
import type { Passage, Setback } from '../../options/place.ts';
import type { Request } from '../../options/request.ts';
import { ConnectionError } from '../errors.ts';
import type { Connection } from '../link/connection.ts';
import { refuseLocalOptions } from '../options.ts';
import { type Errand, FarCall } from './far-call.ts';
import type { Discretion } from './session.ts';

/** What ssh exits with when it fails. */
const TRANSPORT_FAILED = 255;

/** Takes one call of a runner to the far side. To core it is an engine whose processes are not on this machine. */
export function passageOf(connection: Connection, request: Request): Passage {
  const { host } = connection.transport;
  if (connection.isDisposed) throw new OptionError(`The runner for ${host} has been disposed of`);
  if (request.commands.length < request.stages.length)
    throw new OptionError(`A stage of JavaScript cannot cross to ${host}, where the whole pipeline runs`);
  refuseLocalOptions(request.options, host);

  const calls: FarCall[] = [];
  let execution: Execution;
  let setback: Setback | undefined;
  let failInput: (error: unknown) => void;
  const errand: Errand = {
    ...settingsOf(request),
    secrets: [...request.secrets, ...connection.transport.secrets],
    quotesOutput: request.options.outputInError !== false,
    onLoss(reason, mayHaveStarted) {
      const what = mayHaveStarted
        ? 'lost its connection, and may have started'
        : 'did not start, for want of a connection';
      setback ??= {
        ending: `${what}: ${reason}`,
        error: (message) => new ConnectionError(message, { mayHaveStarted }),
      };
      execution.stop({ kind: 'stop' });
    },
    onInputFailure: (error) => failInput(error),
  };
  const engine: Engine = {
    virtual: true,
    start(plan: Plan, onEnd) {
      const input = plan.wires[0] ?? { kind: 'null' };
      if (!calls.at(-1)?.feeds(input)) calls.push(new FarCall(connection, errand, input));
      return (calls.at(-1) as FarCall).add(plan, onEnd);
    },
  };

  return {
    engineFor: (plan) => engineFor(plan, engine),
    tree: (fakes) => treeOf(calls, fakes),
    async follow(started, onInputFailure) {
      execution = started;
      failInput = onInputFailure;
      const ended = started.outcome.then(async (outcome) => {
        await Promise.all(calls.map((call) => call.close()));
        return outcome;
      });
      const user = { ended, stop: () => started.stop(causeOfDisposal(request, host)) };
      connection.users.add(user);
      const { results, cause } = await ended;
      connection.users.delete(user);
      if (!setback) return { results, cause };
      return {
        results: results.map((each) => ({ ...each, ok: false, effectiveCode: TRANSPORT_FAILED })),
        cause,
        setback,
      };
    },
  };
}

/** A caller that has no handle did not ask for a stop, and must not take a clean exit for the command's success. */
function causeOfDisposal({ verb }: Request, host: string): Cause {
  if (verb === 'start') return { kind: 'stop' };
  return { kind: 'abort', reason: new Error(`The runner for ${host} was disposed of`) };
}

function settingsOf({ options }: Request): Omit<Errand, keyof Discretion | 'onLoss' | 'onInputFailure'> {
  const values = Object.entries(options.env ?? {});
  const env = new Map(
    values.map(([name, value]) => [
      name,
      value === null || value === undefined ? undefined : checkWord(value, name),
    ]),
  );
  const reach = options.killTree === false ? 'roots' : options.killDaemons === false ? 'attached' : 'all';
  const isMarked = reach !== 'roots' && !(env.has('BROOD_TREE') && env.get('BROOD_TREE') === undefined);
  return {
    cwd: options.cwd as string | undefined,
    env,
    inheritEnv: options.inheritEnv ?? true,
    umask: options.umask,
    reach,
    // As many digits as a local marker has, so that a Brood at the far side reads it as one.
    marker: isMarked
      ? 2 ** 52 + process.getBuiltinModule('node:crypto').randomInt(2 ** 42) * 1024
      : undefined,
    signal: options.killSignal ?? DEFAULT_KILL_SIGNAL,
    grace: options.killGrace ?? DEFAULT_KILL_GRACE,
  };
}

/** `own` is the tree as core sees it. It reaches any stage that is faked, and knows which have yet to end. */
function treeOf(calls: readonly FarCall[], own: Tree): Tree {
  return {
    async signal(signal, wake) {
      const signalled = await Promise.all([own, ...calls].map((part) => part.signal(signal, wake)));
      return signalled.flat();
    },
    survivors() {
      const far = calls.map((call) => call.survivors());
      if (far.includes(undefined)) return undefined;
      const members = far.flat() as number[];
      return members.length > 0 ? members : own.survivors();
    },
  };
}
