import { quoteForShell, showWord } from '../checking/quote.ts';
import { OptionError } from '../errors.ts';
import { ownVariable } from './windows-paths.ts';

const POSIX_SHELLS = /^(?:sh|ash|dash|bash|ksh\d*|mksh|oksh|yash|zsh)$/;

/** The program and arguments that make `shell`, or the platform's own, run `line`. */
export function shellInvocation(
  line: string,
  shell: string | undefined,
  needsPosixShell: boolean,
  platform: string,
): { words: string[]; verbatim: boolean } {
  const program = shell ?? (platform === 'win32' ? ownVariable('ComSpec') || 'cmd.exe' : '/bin/sh');
  const name = program.replace(/^.*[\\/]|\.exe$/gi, '').toLowerCase();
  if (needsPosixShell && !POSIX_SHELLS.test(name)) {
    const actual = shell
      ? `option shell is ${showWord(shell)}`
      : 'Windows has none unless option shell names one';
    throw new OptionError(`An sh template is quoted for a POSIX shell, but ${actual}. Use the cmd template`);
  }
  if (name === 'cmd') return { words: [program, '/d', '/s', '/c', `"${oneLine(line)}"`], verbatim: true };
  // Git's shells, being Cygwin's, read two backslashes as one where other programs read two. So none is left in a pair.
  if (platform === 'win32' && POSIX_SHELLS.test(name) && line.includes('\\\\'))
    return {
      words: [program, '-c', `eval ${quoteForShell(` ${line}`).replace(/\\(?=\\)/g, "\\''")}`],
      verbatim: false,
    };
  // A shell would take a line that starts with `-` or `+` for more options.
  return { words: [program, '-c', /^[-+]/.test(line) ? ` ${line}` : line], verbatim: false };
}

function oneLine(text: string): string {
  const line = text.trim();
  if (!/[\r\n]/.test(line)) return line;
  throw new OptionError(
    'The command has several lines, and cmd.exe would run only the first. Join them with &&',
  );
}
