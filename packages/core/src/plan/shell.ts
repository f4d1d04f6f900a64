import { showWord } from '../checking/quote.ts';
import { OptionError } from '../errors.ts';

const POSIX_SHELLS = /^(?:sh|ash|dash|bash|ksh\d*|mksh|oksh|yash|zsh)$/;

/** The program and arguments that make `shell`, or the platform's own, run `line`. */
export function shellInvocation(
  line: string,
  shell: string | undefined,
  needsPosixShell: boolean,
  platform: string,
): { words: string[]; verbatim: boolean } {
  const program = shell ?? (platform === 'win32' ? process.env.ComSpec || 'cmd.exe' : '/bin/sh');
  const name = program.replace(/^.*[\\/]|\.exe$/gi, '').toLowerCase();
  if (needsPosixShell && !POSIX_SHELLS.test(name)) {
    throw new OptionError(
      `An sh template is quoted for a POSIX shell, but option shell is ${showWord(program)}. Use the cmd template`,
    );
  }
  if (name === 'cmd') return { words: [program, '/d', '/s', '/c', `"${line}"`], verbatim: true };
  // A shell would take a line that starts with `-` or `+` for more options.
  return { words: [program, '-c', /^[-+]/.test(line) ? ` ${line}` : line], verbatim: false };
}
