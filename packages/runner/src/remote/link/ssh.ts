import { checkWord, describe, OptionError, refuse, rules, showWord } from '@brood/core/internal';
import type { Route, Transport } from './transport.ts';

/** The flags of ssh that take a value. */
const WITH_VALUE = 'BbcDEeFIiJLlmOoPpQRSWw';
/** Those that would take away the far shell, its three streams or the shared connection. */
const UNFIT = 'fGMNnOQSstVW';
/** The settings that do the same. They cannot be overridden, since ssh before 8.7 refuses their names. */
const UNFIT_SETTING =
  /^\W*(?:(?:ForkAfterAuthentication|StdinNull)\W+(?:yes|true)|SessionType\W+(?:none|subsystem))/i;

/** They come first, since ssh keeps the first value of each. */
const SETTINGS = ['RemoteCommand=none', 'RequestTTY=no', 'ControlPersist=no'];
/** For commands. One that the server has no session for makes a connection of its own, and cannot prompt. */
const SHARING = ['ControlMaster=no', 'BatchMode=yes', 'ClearAllForwardings=yes', 'PermitLocalCommand=no'];

/** A killed ssh leaves its ProxyCommand behind. The master that a jump host's config keeps is a daemon, and stays. */
const WITH_PROXY = { killDaemons: false } as const;

/** The path of a socket is limited to about 100 bytes, of which ssh needs 17 for itself. */
const LONGEST_PARENT = 56;

/**
 * Runs the ssh that holds the connection, and then removes the socket's directory, even after our death. That ssh
 * stays in the terminal's foreground to prompt, but ignores Ctrl-C, so that commands can still be stopped through it.
 * After our death the tree gets SIGURG, which only this shell heeds. ssh then has a second to pass on our last words,
 * before SIGTERM, on which it puts the terminal back after a prompt.
 */
const HOLDER = `
folder=$1; shift
trap '' HUP INT QUIT PIPE
exec 3<&0
"$@" <&3 3<&- &
ssh=$!
exec <&- 3<&- >/dev/null 2>&1
trap 'sleep 1; kill $ssh; sleep 0.1; kill -s KILL $ssh' URG
trap : TERM
wait $ssh; status=$?
rm -rf "$folder"
exit $status`;

export function sshTransport(host: unknown, args: unknown, linkTimeout: number): Transport {
  checkHost(host);
  const own = checkArguments(args);
  const call = (settings: readonly string[], name: string, last: readonly string[] = []): string[] => [
    'ssh',
    ...[...SETTINGS, ...settings].flatMap((setting) => ['-o', setting]),
    ...own,
    ...last,
    // The login shell gets only these plain words, whichever it is.
    ...['--', host, `exec sh -s ${name}`],
  ];
  // The heartbeats do not pass through a command's own connection.
  const keepAlive = ['-o', `ServerAliveInterval=${Math.ceil(linkTimeout / 3000)}`];

  const unshared = (): Route => ({
    guardian: (name) => ({ words: call([], name), options: { killTree: false } }),
    command: (name) => ({
      words: call(['ClearAllForwardings=yes'], name, keepAlive),
      options: { killTree: false },
    }),
  });
  const shared = (): Route => {
    const fs = process.getBuiltinModule('node:fs');
    const folder = fs.mkdtempSync(`${parentFolder()}/brood-ssh-`);
    const socket = `ControlPath=${folder}/s`;
    return {
      guardian: (name) => ({
        words: ['/bin/sh', '-c', HOLDER, 'brood-ssh', folder, ...call([socket, 'ControlMaster=yes'], name)],
        options: { ...WITH_PROXY, killSignal: 'SIGURG', killGrace: 5000 },
      }),
      command: (name) => ({
        words: call([socket, ...SHARING], name, keepAlive),
        options: { ...WITH_PROXY, processGroup: 'new' },
        takesSockets: true,
      }),
      close: () => fs.rmSync(folder, { recursive: true, force: true }),
    };
  };
  // OpenSSH for Windows cannot share a connection.
  return {
    host: showWord(host),
    secrets: [],
    address: JSON.stringify([host, own]),
    // Past MaxStartups, sshd hangs up before it has said who it is.
    mayBeBusy: (linkFailure) => linkFailure?.includes('_exchange_identification') ?? true,
    open: process.platform === 'win32' ? unshared : shared,
  };
}

/** ssh would take blanks, quotes, `%` and `$` in the path for syntax. */
function parentFolder(): string {
  const usual = process.getBuiltinModule('node:os').tmpdir();
  return usual.length <= LONGEST_PARENT && /^\/[\w./-]*$/.test(usual) ? usual : '/tmp';
}

/** A config may put the host and the user in a ProxyCommand, and older versions of ssh do that unquoted. */
function checkHost(host: unknown): asserts host is string {
  rules.aText(host, 'The host');
  if (/(?:^|@|\/\/)-/.test(host as string))
    throw new OptionError(`The host ${describe(host)} starts with '-', which ssh would take for an option`);
  const [odd] = /[\s\p{C}'"`$;&|<>(){}]/u.exec(host as string) ?? [];
  if (odd)
    throw new OptionError(`The host ${describe(host)} has ${describe(odd)}. Options belong in sshArgs`);
}

function checkArguments(args: unknown = []): string[] {
  if (!Array.isArray(args)) refuse('Option sshArgs', "an array, such as ['-p', '2222']", args);
  const words = args.map((word, index) => {
    if (typeof word === 'object') refuse(`Option sshArgs[${index}]`, 'a string or a number', word);
    return checkWord(word, `Option sshArgs[${index}]`);
  });
  for (let at = 0; at < words.length; at++) {
    const word = words[at] as string;
    if (!/^-\w/.test(word)) refuse(`Option sshArgs[${at}]`, 'an option of ssh', word);
    const letters = [...word.slice(1)];
    const valued = letters.findIndex((letter) => WITH_VALUE.includes(letter));
    const unfit = letters.slice(0, valued + 1 || undefined).find((letter) => UNFIT.includes(letter));
    if (unfit) refuseUnfit(`-${unfit}`);
    if (valued < 0) continue;
    const value = word.slice(valued + 2) || words[++at];
    if (value === undefined) throw new OptionError(`Option sshArgs ends with ${word}, which needs a value`);
    if (letters[valued] === 'o') checkSetting(value);
  }
  return words;
}

function checkSetting(setting: string): void {
  if (UNFIT_SETTING.test(setting)) refuseUnfit(setting);
  const [, fixed] = /^\W*(Control(?:Master|Path|Persist)|RemoteCommand|RequestTTY)\b/i.exec(setting) ?? [];
  if (fixed) throw new OptionError(`Option sshArgs sets ${fixed}, which Brood sets itself`);
}

function refuseUnfit(option: string): never {
  throw new OptionError(`Option sshArgs has ${option}, with which ssh cannot carry a command for Brood`);
}
