// The portable engine on Windows. Node ends its own children when it ends, and taskkill traces what they started.
import { OptionError } from '../../errors.ts';
import type { Plan } from '../../plan/plan.ts';
import { systemProgram } from '../../plan/windows-paths.ts';
import type { Ending, Engine, Process } from '../engine.ts';
import { portableEngine } from '../portable/engine.ts';
import { windowsEngine } from './engine.ts';

/** taskkill asks a service for the processes, and that can hang. */
const TASKKILL_PATIENCE = 3000;

export function portableWindowsEngine(): Engine {
  return windowsEngine({ check, start });
}

/** Node has one switch for both: a child either is in a new group, or ends with this process. */
function check({ group, tree: { cleanup } }: Plan): void {
  if ((group === 'new') !== cleanup) return;
  throw new OptionError(
    `On Windows, option processGroup '${group}' with cleanup ${cleanup} needs the native engine; see engineInfo()`,
  );
}

function start(plan: Plan, onEnd: (ending: Ending) => void): Process {
  let isRunning = true;
  let isTracing = false;
  let tracing: Promise<void> | undefined;
  const child = portableEngine().start(plan, (ending) => {
    isRunning = false;
    onEnd(ending);
  });
  const { pid } = child;
  const signal = (): void => child.signal('SIGKILL');
  const trace = async (): Promise<void> => {
    isTracing = true;
    await taskkill(Number(pid));
    isTracing = false;
    // Whether or not that worked.
    signal();
  };
  const end = (): Promise<void> | undefined => {
    // Once the child has ended, its pid may be a stranger's.
    if (isRunning) tracing ??= trace();
    return tracing;
  };
  return { ...child, signal, enclosure: { members: () => (isTracing ? [Number(pid)] : []), end } };
}

/** Never rejects. */
function taskkill(pid: number): Promise<unknown> {
  const { spawn } = process.getBuiltinModule('node:child_process');
  const options = { stdio: 'ignore', windowsHide: true, timeout: TASKKILL_PATIENCE } as const;
  return new Promise((resolve) => {
    spawn(systemProgram('taskkill.exe'), ['/pid', String(pid), '/t', '/f'], options)
      .on('error', resolve)
      .on('exit', resolve);
  }).catch(() => {});
}
