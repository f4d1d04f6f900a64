import type { ChildProcess, StdioOptions } from 'node:child_process';
import type { Socket } from 'node:net';
import { isSystemError } from '../../errors.ts';
import { buildEnvironment } from '../../plan/environment.ts';
import type { Plan } from '../../plan/plan.ts';
import { bareScriptCommand, requireProgram } from '../../plan/program.ts';
import { StartFailure } from '../../plan/start-failure.ts';
import { IN_PIPE, type Wire } from '../../plan/wires.ts';
import { fs } from '../../system/builtins.ts';
import { type Reader, relay, type Writer } from '../../system/pipe-ends.ts';
import { sendSignal } from '../../system/send-signal.ts';
import type { Ending, Engine, Process } from '../engine.ts';
import { withExactArguments } from './exact-arguments.ts';
import { joinReaders } from './join-readers.ts';
import { checkPortable, optionNeedingShell } from './limits.ts';
import { SocketReader, socketWriter } from './pipes.ts';
import { hidingMasters, loadNodePty, openPortablePty } from './pty.ts';
import { replace } from './replace.ts';
import { type Invocation, throughShell } from './shell-wrapper.ts';
import { portableTerminal } from './terminal.ts';

const { platform } = process;

export function portableEngine(): Engine {
  return {
    check(plan) {
      checkPortable(plan, platform);
      if (plan.pty !== undefined) loadNodePty();
    },
    start,
    replace,
    openPty: openPortablePty,
    terminal: portableTerminal,
  };
}

function start(plan: Plan, onEnd: (ending: Ending) => void): Process {
  const [input] = plan.wires;
  if (input?.kind === 'link' && !(input.from as SocketReader).canBeHandedOn)
    return startRelayed(plan, input.from, onEnd);
  const child = spawnProgramOrScript(plan);
  const { pid } = child;
  child.on('error', (error) => {
    if (pid === undefined) onEnd({ exitCode: null, signal: null, failure: new StartFailure(error) });
  });
  child.on('exit', (exitCode, signal) => {
    for (const wire of plan.wires) if (wire.kind === 'link') void (wire.from as SocketReader).breakPipe();
    // Only a full collection frees a ChildProcess. All that it refers to would pile up, and make every fork slower.
    child.removeAllListeners();
    onEnd({ exitCode, signal });
  });
  const signal = (name: NodeJS.Signals, target = pid): void => {
    if (target !== undefined && child.exitCode === null && child.signalCode === null)
      sendSignal(target, name);
  };
  const breakPipe = (): void => {
    if (platform !== 'win32') signal('SIGPIPE', plan.group === 'new' && pid ? -pid : pid);
  };
  return {
    pid,
    ...takePipes(child, plan.wires, breakPipe),
    signal,
    // In Deno these throw for a child that did not start.
    keepAlive: (keep) => void (pid !== undefined && (keep ? child.ref() : child.unref())),
  };
}

function startRelayed(plan: Plan, from: Reader, onEnd: (ending: Ending) => void): Process {
  const started = start({ ...plan, wires: plan.wires.with(0, IN_PIPE) }, onEnd);
  const stdin = started.writers[0]?.stream();
  if (stdin) relay(from, stdin);
  return started;
}

/** glibc gives a script with no `#!` line to sh by itself. musl and Bun do not. */
function spawnProgramOrScript(plan: Plan): ChildProcess {
  try {
    return withExactArguments(plan.program, () => spawnChild(plan));
  } catch (error) {
    const argv = error instanceof StartFailure && error.cause.code === 'ENOEXEC' && bareScriptCommand(plan);
    if (!argv || platform === 'win32') throw error;
    return spawnChild({ ...plan, program: argv[0], argv });
  }
}

function spawnChild(plan: Plan): ChildProcess {
  const opened: number[] = [];
  const stdioOf = (wire: Wire, fd: number): number | 'pipe' | 'ignore' | Socket => {
    if (wire.kind === 'descriptor') return wire.source.fd;
    if (wire.kind === 'link') return (wire.from as SocketReader).socket;
    if (wire.kind === 'pipe') return 'pipe';
    if (wire.kind === 'same') {
      const other = plan.wires[wire.as] as Wire;
      return other.kind === 'pipe' && platform !== 'win32' ? 'ignore' : stdioOf(other, fd);
    }
    // Above 2, Node's 'ignore' leaves the descriptor closed.
    if (wire.kind === 'closed' || fd <= 2) return 'ignore';
    opened.push(fs.openSync(process.getBuiltinModule('node:os').devNull, 'r+'));
    return opened.at(-1) as number;
  };
  try {
    const { program, argv, env, uid, gid } = invocationOf(plan);
    const stdio = hidingMasters(plan.wires).map(stdioOf);
    requireDescriptors(stdio.filter((each) => each === 'pipe').length);
    return process.getBuiltinModule('node:child_process').spawn(program, argv.slice(1), {
      argv0: argv[0] === program ? undefined : argv[0],
      cwd: plan.cwd,
      env,
      uid,
      gid,
      stdio: stdio as StdioOptions,
      detached: plan.group === 'new',
      windowsVerbatimArguments: plan.verbatim,
    });
  } catch (error) {
    throw isSystemError(error) ? new StartFailure(error) : error;
  } finally {
    for (const fd of opened) fs.closeSync(fd);
  }
}

/** If descriptors run out after Node has made a child's pipes, it never closes them. So that is found out first. */
function requireDescriptors(pipes: number): void {
  if (pipes === 0 || platform === 'win32') return;
  const trial: number[] = [];
  try {
    // One more pipe tells libuv whether the program started.
    while (trial.length < 2 * (pipes + 1)) trial.push(fs.openSync('/dev/null', 'r'));
  } catch (error) {
    if (/^E[MN]FILE$/.test(String((error as NodeJS.ErrnoException).code))) throw error;
  } finally {
    for (const fd of trial) fs.closeSync(fd);
  }
}

function invocationOf(plan: Plan): Invocation {
  const env = buildEnvironment(plan.env, platform);
  if (optionNeedingShell(plan, platform)) return throughShell(plan, env, platform);
  // libuv searches the child's PATH. Where the child has none, ours is searched.
  const program = env.PATH === undefined ? requireProgram(plan) : plan.program;
  return { program, argv: plan.argv, env, uid: plan.uid, gid: plan.gid };
}

function takePipes(
  child: ChildProcess,
  wires: readonly Wire[],
  breakPipe: () => void,
): Pick<Process, 'readers' | 'writers'> {
  // At the child's exit Node throws away what is unread in the streams of this list, so they are taken out of it.
  // There is no list if descriptors ran out.
  const sockets = ((child.stdio ?? []) as unknown as (Socket | null)[]).splice(0);
  // Deno does that to these.
  for (const name of ['stdin', 'stdout', 'stderr']) Reflect.set(child, name, null);
  const readers: Reader[] = [];
  const writers: Writer[] = [];
  if (child.pid === undefined) for (const socket of sockets.splice(0)) socket?.destroy();
  wires.forEach((wire, fd) => {
    const socket = sockets[fd];
    if (!socket || wire.kind !== 'pipe') return;
    if (wire.direction !== 'in') readers[fd] = new SocketReader(socket, breakPipe);
    if (wire.direction !== 'out') writers[fd] = socketWriter(socket, wire.direction === 'both');
  });
  wires.forEach((wire, fd) => {
    if (wire.kind !== 'same') return;
    const [socket, first] = [sockets[fd], readers[wire.as]];
    if (socket && first) readers[wire.as] = joinReaders(first, new SocketReader(socket, breakPipe));
  });
  return { readers, writers };
}
