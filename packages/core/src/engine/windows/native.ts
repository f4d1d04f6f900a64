// The native engine on Windows: each process is born in a job object, which then holds all that it starts.
import { systemError, warn } from '../../errors.ts';
import { buildEnvironment } from '../../plan/environment.ts';
import type { Plan } from '../../plan/plan.ts';
import { StartFailure } from '../../plan/start-failure.ts';
import { ownVariable } from '../../plan/windows-paths.ts';
import type { Wire } from '../../plan/wires.ts';
import { path } from '../../system/builtins.ts';
import type { Reader, Writer } from '../../system/pipe-ends.ts';
import type { Ending, Engine, Process } from '../engine.ts';
import { SocketReader, socketWriter } from '../portable/pipes.ts';
import {
  type Addon,
  type Child,
  ENDS_WITH_US,
  HOLDS_CHILD_ALONE,
  NEW_GROUP,
  PIPE_USES,
  SOURCE_CLOSED,
  SOURCE_NULL,
} from './addon.ts';
import { windowsEngine } from './engine.ts';
import { HandleReader, socketFor } from './pipes.ts';

/** Sockets, cryptography and much else fail without these, so Node too gives them to every child. */
const ESSENTIAL =
  'HOMEDRIVE HOMEPATH LOGONSERVER PATH SYSTEMDRIVE SYSTEMROOT TEMP USERDOMAIN USERNAME USERPROFILE WINDIR';

export function nativeWindowsEngine(addon: Addon): Engine {
  return windowsEngine({ start: (plan, onEnd) => start(addon, plan, onEnd) });
}

function start(addon: Addon, plan: Plan, onEnd: (ending: Ending) => void): Process {
  const readers: Reader[] = [];
  const writers: Writer[] = [];
  const transient: number[] = [];
  const connect = (wire: Wire, target: number): number => {
    if (wire.kind !== 'pipe') return sourceOf(addon, wire);
    const ends = addon.pipe(PIPE_USES[wire.direction]);
    if (typeof ends === 'number') throw new StartFailure(systemError(ends, 'pipe'), 'create');
    const [ours, theirs] = ends;
    transient.push(theirs);
    if (wire.direction === 'out') readers[target] = new HandleReader(addon, ours);
    else {
      const socket = socketFor(addon, ours, wire.direction);
      if (wire.direction === 'both') readers[target] = new SocketReader(socket, () => {});
      writers[target] = socketWriter(socket, wire.direction === 'both');
    }
    return theirs;
  };
  try {
    const own = plan.wires.map(connect);
    const sources = plan.wires.map((wire, target) => own[wire.kind === 'same' ? wire.as : target] as number);
    return { readers, writers, ...launch(addon, plan, sources, onEnd) };
  } catch (error) {
    for (const end of [...readers, ...writers]) end?.close();
    throw error;
  } finally {
    for (const handle of transient) addon.close(handle);
    for (const wire of plan.wires) if (wire.kind === 'link') wire.from.close();
  }
}

function sourceOf(addon: Addon, wire: Wire): number {
  if (wire.kind === 'link') return (wire.from as HandleReader).handle ?? SOURCE_NULL;
  if (wire.kind !== 'descriptor') return wire.kind === 'null' ? SOURCE_NULL : SOURCE_CLOSED;
  const handle = addon.handleOf(wire.source.fd);
  if (handle > 0) return handle;
  // A program with a window has no standard streams.
  if (wire.source.fd <= 2) return SOURCE_NULL;
  throw new StartFailure(systemError(handle, 'spawn'), 'descriptors');
}

function launch(
  addon: Addon,
  plan: Plan,
  sources: number[],
  onEnd: (ending: Ending) => void,
): Omit<Process, 'readers' | 'writers'> {
  let isRunning = true;
  let isClosed = false;
  const flags =
    (plan.group === 'new' ? NEW_GROUP : 0) |
    (plan.tree.cleanup ? ENDS_WITH_US : 0) |
    (plan.tree.killTree ? 0 : HOLDS_CHILD_ALONE);
  const cwd = plan.cwd === undefined ? '' : path.resolve(plan.cwd);
  const outcome = addon.launch(plan.program, plan.argv.join(' '), blockOf(plan), cwd, sources, flags, () => {
    const ending = endingOf(addon, child);
    isRunning = false;
    addon.keepAlive(child, 0);
    if (isClosed) addon.release(child);
    onEnd(ending);
  });
  if (typeof outcome === 'number') throw new StartFailure(systemError(outcome, 'spawn'));
  const [pid, isLoose, child] = outcome;
  if (isLoose)
    warn(`Windows keeps process ${pid} out of a job object. A stop ends it alone, and our death nothing`);
  // For the leak check of @brood/testing, which has no list of processes to read.
  const { channel } = process.getBuiltinModule('node:diagnostics_channel');
  channel('brood:started').publish({ pid, words: plan.argv, isRunning: () => isRunning });
  return {
    pid,
    signal: () => void (isRunning && addon.terminate(child, 0)),
    keepAlive: (keep) => void (isRunning && addon.keepAlive(child, keep ? 1 : 0)),
    enclosure: {
      members: () => (isClosed ? [] : addon.members(child)),
      end: () => void (isClosed || addon.terminate(child, 1)),
      close() {
        if (!isClosed && !isRunning) addon.release(child);
        isClosed = true;
      },
    },
  };
}

/** Windows wants the variables in the order of their names in upper case. */
function blockOf({ env }: Plan): string {
  const byName = new Map<string, string>();
  const essential = ESSENTIAL.split(' ').map((name) => [name, ownVariable(name)] as const);
  for (const [name, value] of [...essential, ...Object.entries(buildEnvironment(env, 'win32'))]) {
    if (value !== undefined) byName.set(name.toUpperCase(), `${name}=${value}\0`);
  }
  return [...byName.keys()]
    .sort()
    .map((name) => byName.get(name))
    .join('');
}

function endingOf(addon: Addon, child: Child): Ending {
  const [exitCode, userTime, systemTime, maxRss] = addon.status(child);
  return {
    exitCode,
    signal: null,
    usage: { userTime: userTime / 1000, systemTime: systemTime / 1000, maxRss },
  };
}
