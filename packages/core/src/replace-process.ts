import { checkOptions } from './checking/rules.ts';
import { blame, blaming, type CallSite, callSite, OptionError } from './errors.ts';
import type { Command } from './options/command.ts';
import { SPAWN_RULES, type SpawnOptions } from './options/spawn-options.ts';
import { isPipeTarget } from './options/targets.ts';
import { requireProgram } from './plan/program.ts';
import { StartFailure } from './plan/start-failure.ts';
import { prepareJob, refusePipes, startJob } from './spawn.ts';
import type { Job, PlannedStage } from './supervise/job.ts';
import { spawnCause } from './supervise/outcome.ts';
import { hasTerminal } from './system/terminal.ts';

const SUPERVISING = [
  'timeout',
  'signal',
  'killSignal',
  'killGrace',
  'killTree',
  'killDaemons',
  'cleanup',
] as const;
const FORWARDED = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'] as const;

/** The options that make sense with nobody left to supervise. */
export type ReplaceOptions = Omit<SpawnOptions, (typeof SUPERVISING)[number]>;

/**
 * Turns this process into the command, like a shell's `exec`. Pending output is written first, `exit` listeners do
 * not run, and running children are stopped. Rejects, having changed nothing, if the command cannot start.
 * Where the system cannot replace a process, the command runs as a child and gets our signals. Our timers and other
 * children then go on until we exit as it did.
 */
export function replaceProcess(command: Command, options: ReplaceOptions = {}): Promise<never> {
  return replaceWith(command, options, callSite(replaceProcess));
}

async function replaceWith(command: Command, options: ReplaceOptions, site: CallSite): Promise<never> {
  blaming(site, () => checkReplaceable(options));
  const processGroup = (options.processGroup ?? 'auto') === 'auto' ? 'inherit' : options.processGroup;
  const job = prepareJob(command, { ...options, processGroup, killTree: false }, site);
  const { plan, engine } = job.stages[0] as PlannedStage;
  if (engine.virtual) throw new OptionError('replaceProcess() cannot run a fake command');

  await Promise.all([process.stdout, process.stderr].map(flush));
  try {
    requireProgram(plan);
    blaming(site, () => job.files.open());
    engine.replace?.(plan);
  } catch (error) {
    throw error instanceof StartFailure ? blame(spawnCause(error, job, 0).error, site) : error;
  } finally {
    job.files.close();
  }
  return imitate(prepareJob(command, { ...options, processGroup, killTree: false }, site), site);
}

function checkReplaceable(options: SpawnOptions): void {
  checkOptions(options, SPAWN_RULES);
  const supervising = SUPERVISING.find((name) => options[name] !== undefined);
  if (supervising) {
    throw new OptionError(
      `Option ${supervising} does not apply to replaceProcess(): nothing is left to supervise`,
    );
  }
  refusePipes({ options }, 'nothing will be left to use it');
  if ([options.stdout, options.stderr, ...Object.values(options.fds ?? {})].some(isPipeTarget)) {
    throw new OptionError('replaceProcess() cannot write to a MonitoredPipe: nothing is left to read it');
  }
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) {
    throw new OptionError('replaceProcess() cannot be called from a Worker');
  }
}

function flush(stream: NodeJS.WriteStream): Promise<unknown> | undefined {
  return stream.writableLength > 0 ? new Promise((resolve) => stream.write('', resolve)) : undefined;
}

async function imitate(job: Job, site: CallSite): Promise<never> {
  // The terminal sends these two to the whole group by itself.
  const sharesTerminal =
    job.options.processGroup === 'inherit' && (hasTerminal() || process.platform === 'win32');
  const forward = (signal: NodeJS.Signals): void => {
    if (!sharesTerminal || (signal !== 'SIGINT' && signal !== 'SIGQUIT')) child.kill(signal);
  };
  const own = FORWARDED.map((signal) => [signal, process.rawListeners(signal)] as const);
  for (const signal of FORWARDED) process.removeAllListeners(signal).on(signal, forward);
  const child = startJob(job, site);
  const result = await child.wait().catch((error: unknown) => {
    for (const [signal, listeners] of own) {
      for (const listener of listeners) process.on(signal, listener as () => void);
      process.off(signal, forward);
    }
    throw error;
  });

  process.removeAllListeners('exit');
  if (result.signal) {
    // Adding and removing a listener restores the default action, also of the signals that Node ignores.
    if (result.signal !== 'SIGKILL') process.on(result.signal, forward).removeAllListeners(result.signal);
    process.kill(process.pid, result.signal);
  }
  return process.exit(result.effectiveCode);
}
