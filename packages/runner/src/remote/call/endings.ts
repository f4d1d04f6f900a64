import { type Ending, StartFailure, showWord, systemError } from '@brood/core/internal';

const { constants } = process.getBuiltinModule('node:os');

const FOLDER_FAULTS: Record<string, string> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'is not a directory',
  EACCES: 'may not be entered',
};

export const NO_STATUS: Ending = { exitCode: null, signal: null };

/**
 * How a stage ended, from its record. A shell gives 128 + n both for a signal and for that exit code, but remarks on
 * a signal, unless it is SIGINT or SIGPIPE. Those count if they are among the `likely` ones.
 */
export function endingOf(
  record: readonly string[],
  cwd: string | undefined,
  likely: ReadonlySet<string>,
): Ending {
  const [kind, , ...details] = record;
  if (kind === 'failed') return { ...NO_STATUS, failure: failureOf(details, cwd) };
  const [code, name = '', said] = details;
  const exitCode = Number(code);
  const known = `SIG${name.replace(/^SIG/, '')}`;
  const signal = (known in constants.signals ? known : `SIG${exitCode % 128}`) as NodeJS.Signals;
  const isQuiet = signal === 'SIGINT' || signal === 'SIGPIPE';
  // The Korn shell and yash add more than 255.
  const isSignal = exitCode > 255 || (exitCode > 128 && (isQuiet ? likely.has(signal) : said !== undefined));
  return isSignal ? { exitCode: null, signal } : { exitCode, signal: null };
}

function failureOf([what, ...rest]: readonly string[], cwd: string | undefined): StartFailure {
  const error = (code: string): Error => systemError(-constants.errno[code as 'ENOENT'], 'spawn');
  const detail = rest.join(' ');
  switch (what) {
    case 'cwd':
      return new StartFailure(
        error(detail),
        'cwd',
        `the working directory ${showWord(cwd ?? '')} ${FOLDER_FAULTS[detail]}`,
      );
    case 'env':
      return new StartFailure(
        error('EPERM'),
        'exec',
        `the far shell does not let the variable ${detail} be changed`,
      );
    case 'interpreter':
      return new StartFailure(error('ENOENT'), 'exec', `its interpreter ${showWord(detail)} does not exist`);
    default:
      return new StartFailure(error(what as string), 'exec');
  }
}
