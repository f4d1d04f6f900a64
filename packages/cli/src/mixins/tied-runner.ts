import type { BackgroundChild, CommandError, StartOptions } from '@brood/runner';
import type { Context } from '../definition/model.ts';
import { checkOptions, isRecord, SWITCH } from '../definition/shape.ts';
import { inBrief } from '../output/printable.ts';
import { scopeOf } from '../running/context.ts';
import { type Tether, tether } from '../running/tether.ts';
import type { Scope } from '../stopping/scope.ts';
import { surroundings, withPatientShell } from './command-options.ts';
import type { Interactive } from './exec-types.ts';

type Options = StartOptions & Interactive;
type Library = Pick<typeof import('@brood/runner'), 'MemorySink'>;

/** The functions whose commands use our own streams unless they are told otherwise. */
const INHERITING = ['run', 'runSync', 'runNode', 'isolate', 'isolateResult'];

/** One use of a function of the runner's. */
interface Call<Returned> {
  readonly scope: Scope;
  /** The call's options, over its defaults. */
  readonly chosen: Options;
  /** Calls the function. Its command must start between the tether's `start` and `end`. */
  launch(tether: Tether | undefined, more?: StartOptions): Returned;
  newTether(): Tether;
}

/**
 * A runner, or a command that is bound to `lead`, whose commands belong to a tool's scope and use the tool's streams.
 * These cannot be defaults of the runner: a call's own `signal` would replace the scope's, and captured output would
 * be shown.
 */
export function tie<Tied extends object>(
  runner: Tied,
  defaults: Options,
  context: Context<object>,
  library: Library,
  lead: readonly unknown[] = [],
): Tied {
  const entries = Object.entries(runner).map(([name, verb]) => {
    if (name === 'with')
      return [name, (more: Options) => tie(verb(forRunner(more)), over(defaults, more), context, library)];
    if (name === 'bindCommand') {
      const bind = (command: readonly unknown[], more?: Options) =>
        tie(verb(command, forRunner(more)), over(defaults, more), context, library, command);
      return [name, bind];
    }
    const supervise = name === 'start' ? inBackground : name === 'lines' ? whileIterated : toTheEnd;
    const call = (subject: unknown, options: Options = {}): unknown => {
      // The runner has the words for this mistake.
      if (!isRecord(options as unknown)) return verb(subject, options);
      const scope = scopeOf(context);
      const chosen = over(defaults, options);
      const label = () => labelOf(name, lead, subject);
      // A command in a `finally` block would otherwise be dropped without a trace.
      if (scope.stopped)
        context.logger.warn('Not running "%s": the tool was stopped. Cleanup belongs in onSignal.', label());
      if (name.endsWith('Sync')) {
        scope.throwIfStopped();
        const theirs = surroundings(chosen, INHERITING.includes(name), context);
        return blocking(
          (more) => verb(subject, { ...forRunner(options), ...more }),
          options,
          theirs,
          library,
        );
      }
      const launch = (tied: Tether | undefined, more?: StartOptions) => {
        const around = surroundings(chosen, INHERITING.includes(name), context);
        const own = { ...forRunner(options), ...around };
        if (around.env && isRecord(options.env ?? {})) own.env = { ...around.env, ...options.env };
        else if (options.env !== undefined) own.env = options.env;
        const isCommand = lead.length === 0 && name !== 'runNode' && !name.startsWith('isolate');
        return verb(isCommand ? withPatientShell(subject, chosen) : subject, {
          ...own,
          ...(tied && stopping(tied, chosen, own)),
          ...more,
        });
      };
      return supervise({ scope, chosen, launch, newTether: () => tether(context, label, chosen) });
    };
    return [name, call];
  });
  return Object.fromEntries(entries) as Tied;
}

/** Options without the one that the runner does not know. */
export function forRunner<Given extends Interactive | undefined>(options: Given): Given {
  if (!isRecord(options) || !('interactive' in options)) return options;
  const { interactive, ...rest } = options;
  checkOptions('exec', { interactive }, { interactive: SWITCH });
  return rest as Given;
}

function labelOf(verb: string, lead: readonly unknown[], subject: unknown): string {
  if (verb.startsWith('isolate')) return 'an isolated function';
  return inBrief([...(verb === 'runNode' ? ['node'] : lead), subject].flat().map(String).join(' '));
}

function over(lower: Options, upper: Options = {}): Options {
  return {
    ...lower,
    ...Object.fromEntries(Object.entries(upper).filter(([, value]) => value !== undefined)),
  };
}

/** The options by which a tether stops a command. */
function stopping({ signal, env }: Tether, chosen: Options, { env: own = {} }: StartOptions): StartOptions {
  if (chosen.cleanup === false) return {};
  return {
    signal: chosen.signal ? AbortSignal.any([signal, chosen.signal]) : signal,
    ...(env && chosen.inheritEnv !== false && isRecord(own) && { env: { ...own, ...env } }),
  };
}

/** Nothing can stop the tool during a synchronous call, and a stream of the tool's gets the output after it. */
function blocking(
  launch: (more: StartOptions) => unknown,
  { interactive }: Options,
  theirs: StartOptions,
  { MemorySink }: Library,
): unknown {
  if (interactive) throw new TypeError('A synchronous command cannot be "interactive"');
  const sinks = new Map<unknown, InstanceType<Library['MemorySink']>>();
  const more: Record<string, unknown> = { ...theirs };
  // The runner refuses a stream, but one that has had its last byte can be emptied without waiting.
  const stdin = theirs.input as { _readableState?: { ended: boolean }; read(): unknown } | undefined;
  if (stdin?._readableState?.ended) more.input = stdin.read() ?? '';
  for (const name of ['stdout', 'stderr'].filter((each) => more[each])) {
    if (!sinks.has(more[name])) sinks.set(more[name], new MemorySink());
    more[name] = sinks.get(more[name]);
  }
  try {
    return launch(more);
  } finally {
    for (const [stream, { bytes }] of sinks)
      if (bytes.length > 0) (stream as NodeJS.WritableStream).write(bytes);
  }
}

async function toTheEnd({ scope, launch, newTether }: Call<Promise<unknown>>): Promise<unknown> {
  scope.throwIfStopped();
  const tied = newTether();
  let result: unknown;
  try {
    tied.start();
    result = await launch(tied);
  } catch (error) {
    const { command, aborted } = (error as Partial<CommandError> | undefined)?.result ?? {};
    if (!aborted || !scope.isOver) throw error;
    throw new Error(`The tool ended, and so stopped a command that it had not awaited\n$ ${command}`);
  } finally {
    await tied.end();
  }
  scope.throwIfStopped();
  return result;
}

function inBackground({ scope, chosen, launch, newTether }: Call<BackgroundChild>): BackgroundChild {
  scope.throwIfStopped();
  if (chosen.cleanup === false) {
    if (chosen.interactive) throw new TypeError('A command that outlives its tool cannot be "interactive"');
    return launch(undefined);
  }
  const tied = newTether();
  let child: BackgroundChild;
  try {
    tied.start();
    child = launch(tied);
  } catch (error) {
    void tied.end();
    throw error;
  }
  const wait = child.wait.bind(child);
  const ended = wait().then(tied.end, tied.end);
  // A command that took Ctrl-C well has succeeded, but the tool must not take that for leave to go on.
  const waitUnlessStopped = async (...args: Parameters<typeof wait>) => {
    const hadEnded = child.result !== undefined;
    const result = await wait(...args);
    if (!result?.ok || hadEnded) return result;
    await ended;
    if (chosen.throwOnError !== false) scope.throwIfStopped();
    return result;
  };
  return Object.defineProperty(child, 'wait', {
    value: waitUnlessStopped,
    writable: true,
    configurable: true,
  });
}

function whileIterated({ scope, chosen, launch, newTether }: Call<AsyncIterableIterator<string>>) {
  const tied = newTether();
  let ending: Promise<void> | undefined;
  const end = () => (ending ??= tied.end());
  const lines = launch(tied, {
    async onResult(result) {
      await end();
      await chosen.onResult?.(result);
      // As for `wait()`. The runner throws this from the loop, after the last line.
      if (result.ok && !isLeft) scope.throwIfStopped();
    },
  });
  const [next, leave] = [lines.next.bind(lines), lines.return?.bind(lines)];
  let [hasStarted, isLeft] = [false, false];
  lines.next = () => {
    if (hasStarted || isLeft) return next();
    // The command starts with the first line that is asked for.
    hasStarted = true;
    tied.start();
    const line = next();
    line.catch(end);
    return line;
  };
  if (leave) {
    lines.return = () => {
      isLeft = true;
      return leave();
    };
  }
  return lines;
}
