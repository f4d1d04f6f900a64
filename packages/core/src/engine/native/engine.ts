import { reasonOf, systemError, warn } from '../../errors.ts';
import { RESOURCES } from '../../options/resource-limits.ts';
import type { Plan } from '../../plan/plan.ts';
import { bareScriptCommand, candidatePaths } from '../../plan/program.ts';
import { StartFailure } from '../../plan/start-failure.ts';
import type { Wire } from '../../plan/wires.ts';
import { signalName } from '../../result.ts';
import type { Reader, Writer } from '../../system/pipe-ends.ts';
import { sendSignal } from '../../system/send-signal.ts';
import { numberOf } from '../../tree/marker.ts';
import type { Ending, Engine, Process } from '../engine.ts';
import {
  type Addon,
  ERRNO,
  GROUP_SESSION,
  type LaunchArguments,
  MARK_CLEAR,
  MARK_NONE,
  SOURCE_CLOSED,
  SOURCE_NULL,
  STEPS,
} from './addon.ts';
import { packEnvironment } from './environment.ts';
import { duplicate, NativeReader, openPipe, writerFor } from './pipes.ts';
import { openNativePty } from './pty.ts';
import { nativeTerminal } from './terminal.ts';

export function nativeEngine(addon: Addon): Engine {
  return {
    start: (plan, onEnd) => start(addon, plan, onEnd),
    replace: (plan) => replace(addon, plan),
    makePipe() {
      const [read, fd] = openPipe(addon, false);
      return { reader: new NativeReader(addon, read), fd, closeFd: () => addon.close(fd) };
    },
    writeNow(fd, bytes) {
      const count = addon.writeNow(fd, bytes);
      if (count === ERRNO.EOPNOTSUPP) return undefined;
      if (count < 0 && count !== ERRNO.EAGAIN) throw systemError(count, 'write');
      return Math.max(0, count);
    },
    openPty: (settings) => openNativePty(addon, settings),
    terminal: nativeTerminal(addon),
  };
}

function start(addon: Addon, plan: Plan, onEnd: (ending: Ending) => void): Process {
  const readers: Reader[] = [];
  const writers: Writer[] = [];
  const transient: number[] = [];
  const connect = (wire: Wire, target: number): number => {
    if (wire.kind !== 'pipe') return sourceOf(wire);
    const [read, write] = openPipe(addon, wire.direction === 'both', plan.uid !== undefined);
    const [ours, theirs] = wire.direction === 'in' ? [write, read] : [read, write];
    transient.push(theirs);
    if (wire.direction === 'in') writers[target] = writerFor(addon, ours);
    else readers[target] = new NativeReader(addon, ours);
    if (wire.direction === 'both') writers[target] = writerFor(addon, duplicate(addon, ours));
    return theirs;
  };
  try {
    const [pid, pidfd] = launch(addon, plan, sourcesOf(plan, connect));
    return { pid, readers, writers, ...watchProcess(addon, pid, pidfd, onEnd) };
  } catch (error) {
    for (const end of [...readers, ...writers]) end?.close();
    throw error;
  } finally {
    for (const fd of transient) addon.close(fd);
    for (const wire of plan.wires) if (wire.kind === 'link') wire.from.close();
  }
}

function launch(addon: Addon, plan: Plan, sources: number[]): [pid: number, pidfd: number] {
  let outcome = addon.launch(
    false,
    ...launchArguments(addon, plan, candidatePaths(plan), plan.argv, sources),
  );
  const script = outcome[0] === ERRNO.ENOEXEC && asBareScript(addon, plan, sources);
  if (script) outcome = addon.launch(false, ...script);
  if (outcome[0] < 0) throw failureOf(outcome);
  return outcome;
}

function replace(addon: Addon, plan: Plan): void {
  const sources = sourcesOf(plan, sourceOf);
  // A failure here would be too late to report, so a child rehearses every step first, with no program to find.
  // It gets none of our streams, which it would leave blocking.
  const nothing = sources.map(() => SOURCE_NULL);
  const rehearsal = addon.launch(false, ...launchArguments(addon, plan, [], plan.argv, nothing));
  if (STEPS[rehearsal[1]] !== 'exec') throw failureOf(rehearsal);
  const script = asBareScript(addon, plan, sources);
  addon.launch(true, ...(script ?? launchArguments(addon, plan, candidatePaths(plan), plan.argv, sources)));
}

function asBareScript(addon: Addon, plan: Plan, sources: number[]): LaunchArguments | undefined {
  const command = bareScriptCommand(plan);
  return command && launchArguments(addon, plan, [command[0]], command, sources);
}

function failureOf([errno, index]: [number, number]): StartFailure {
  return new StartFailure(systemError(errno, 'spawn'), STEPS[index]);
}

function sourceOf(wire: Wire): number {
  if (wire.kind === 'descriptor') return wire.source.fd;
  if (wire.kind === 'link') return (wire.from as NativeReader).fd;
  return wire.kind === 'null' ? SOURCE_NULL : SOURCE_CLOSED;
}

function sourcesOf({ wires }: Plan, connect: (wire: Wire, target: number) => number): number[] {
  const sources = wires.map(connect);
  return wires.map((wire, target) => sources[wire.kind === 'same' ? wire.as : target] as number);
}

function launchArguments(
  addon: Addon,
  plan: Plan,
  paths: readonly string[],
  argv: readonly string[],
  sources: number[],
): LaunchArguments {
  const bound = (limit: number): number => (limit === Infinity ? -1 : limit);
  const group = typeof plan.group === 'number' ? plan.group : plan.group === 'new' ? 0 : -1;
  return [
    pack(paths),
    pack(argv),
    packEnvironment(addon, plan.env),
    plan.cwd ?? '',
    plan.chroot ?? '',
    plan.pty === undefined ? group : GROUP_SESSION,
    plan.umask ?? -1,
    plan.uid ?? -1,
    plan.gid ?? -1,
    sources,
    plan.limits.flatMap(({ resource, soft, hard }) => [
      RESOURCES.indexOf(resource),
      bound(soft),
      bound(hard),
    ]),
    plan.env.marker === null ? MARK_CLEAR : plan.env.marker ? numberOf(plan.env.marker) : MARK_NONE,
  ];
}

function pack(items: readonly string[]): string {
  return items.length === 0 ? '' : `${items.join('\0')}\0`;
}

function watchProcess(
  addon: Addon,
  pid: number,
  pidfd: number,
  onEnd: (ending: Ending) => void,
): Pick<Process, 'signal' | 'keepAlive' | 'release'> {
  let state: 'running' | 'held' | 'reaped' = 'running';
  const errno = addon.watch(pidfd, () => {
    const status = addon.status(pidfd);
    if (status === ERRNO.EAGAIN) return;
    state = 'held';
    onEnd(endingOf(pid, status));
  });
  if (errno < 0) {
    addon.close(pidfd);
    throw new StartFailure(systemError(errno, 'poll'), 'create');
  }
  return {
    signal: (signal) => void (state === 'running' && sendSignal(pid, signal)),
    keepAlive: (keep) => void (state === 'running' && addon.keepAlive(pidfd, keep)),
    release() {
      if (state !== 'held') return;
      state = 'reaped';
      addon.close(pidfd);
    },
  };
}

function endingOf(pid: number, found: ReturnType<Addon['status']>): Ending {
  if (typeof found === 'number') {
    warn(`Other code took the exit status of process ${pid}: ${reasonOf(systemError(found, 'waitid'))}`);
    return { exitCode: null, signal: null };
  }
  const [status, userTime, systemTime, maxRss] = found;
  return {
    exitCode: status >= 0 ? status : null,
    signal: status >= 0 ? null : signalName(-status),
    usage: { userTime: userTime / 1000, systemTime: systemTime / 1000, maxRss: maxRss * 1024 },
  };
}
