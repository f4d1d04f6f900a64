import type { Plan } from '../../plan/plan.ts';
import { ownVariable, systemProgram } from '../../plan/windows-paths.ts';
import { fs, path } from '../../system/builtins.ts';
import { quoteForBatch, quoteForProgram } from './quoting.ts';

/** The path of an executable, and the pieces of its command line. */
export type Invocation = Pick<Plan, 'program' | 'argv'>;

/** cmd.exe would take a forward slash in its own name for a switch, and `file` has none. */
export function forCmd(file: string, args: readonly string[]): Invocation {
  return { program: file, argv: [quoteForProgram(file), ...args] };
}

/** Runs a batch file. The registry may turn off the extensions that slice a variable, or turn on `!name!`. */
export function throughCmd(file: string, args: readonly string[]): Invocation {
  const line = [file, ...args].map(quoteForBatch).join(' ');
  return forCmd(cmdProgram(), ['/d', '/e:on', '/v:off', '/s', '/c', `"${line}"`]);
}

/** ComSpec may name another shell, for which the quoting would be wrong. */
function cmdProgram(): string {
  const named = ownVariable('ComSpec') ?? '';
  return path.isAbsolute(named) && /[\\/]cmd(?:\.exe)?$/i.test(named)
    ? path.normalize(named)
    : systemProgram('cmd.exe');
}

let areKept = false;

/** The quoting of `%` rests on quirks that nobody has promised, and that Wine lacks. So it is tried before it is trusted. */
export function keepsPercentSigns(): boolean {
  const sample = '1% %OS%';
  try {
    areKept ||= echoFromBatch(sample).trim() === `"${sample}"`;
  } catch {
    // With no temporary directory there is no proof.
  }
  return areKept;
}

function echoFromBatch(text: string): string {
  const folder = fs.mkdtempSync(path.join(process.getBuiltinModule('node:os').tmpdir(), 'brood-'));
  try {
    const file = path.join(folder, 'trial.cmd');
    fs.writeFileSync(file, '@echo %*\r\n');
    const { program, argv } = throughCmd(file, [text]);
    const options = { windowsVerbatimArguments: true, windowsHide: true, timeout: 10_000 };
    return String(
      process.getBuiltinModule('node:child_process').spawnSync(program, argv.slice(1), options).stdout,
    );
  } finally {
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
