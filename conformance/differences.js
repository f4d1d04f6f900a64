/**
 * @typedef {object} Difference
 * @property {(keyof typeof import('./platforms.js').PLATFORMS)[]} on
 * @property {string} what What a user sees there.
 * @property {string} why
 * @property {string[]} [fails] Cases that cannot pass there, as `subject: name`. They still run, and must fail.
 */

/** @type {Difference['on']} */
const WINDOWS = ['wine', 'wine-portable', 'windows'];

/**
 * The only way in which a platform may differ. A case asks `differs(id)`, and then checks the other behaviour.
 * The table in docs/platforms.md is made from this one.
 * @type {Record<string, Difference>}
 */
export const DIFFERENCES = {
  'relayed-pipelines': {
    on: ['bun'],
    what: 'The bytes between the stages of a pipeline pass through your process, and so wait while it is busy',
    why: "Bun has no descriptor for a child's stdout to give to the next",
  },
  'json-messages': {
    on: ['bun', 'deno'],
    what: "`ipc: 'advanced'` is an OptionError",
    why: "Only Node writes structured clones in the form that Node's channel expects",
  },
  'no-ipc': {
    on: WINDOWS,
    what: '`ipc` is an OptionError',
    why: 'Node expects a special kind of pipe there, which only `child_process` can make',
  },
  'unseen-timers': {
    on: ['bun'],
    what: '`trackLeaks` finds no timers',
    why: "Bun's `async_hooks` does not report them",
    fails: ['leaks: a timer is found, with the line that set it'],
  },
  'inherited-descriptors': {
    on: ['deno'],
    what: 'A child also gets the descriptors above 2 that your process inherited, and second copies of those that it is given',
    why: 'Deno leaves them open in its children, and has no call that marks them to be closed',
  },
  'no-signals': {
    on: WINDOWS,
    what: 'A stop ends the tree at once, with no grace. The result names the signal that you sent, and a kill from elsewhere is an exit code',
    why: 'Windows has no signals',
  },
  'cmd-lines': {
    on: WINDOWS,
    what: 'A string command is a line for `cmd.exe`, and an `sh` line is refused unless `shell` names a POSIX shell',
    why: 'There is no `/bin/sh`',
  },
  'merged-by-arrival': {
    on: ['wine-portable'],
    what: 'Merged output is in order of arrival',
    why: 'Node cannot give a child the same pipe twice',
  },
  'no-daemons': {
    on: WINDOWS,
    what: '`killDaemons: false` is an OptionError',
    why: 'A daemon is like any other process there',
  },
  'relayed-for-sigpipe': {
    on: WINDOWS,
    what: 'The bytes between the stages of a pipeline pass through your process, unless it has `cleanup: false`',
    why: 'With no SIGPIPE, only from there can a writer be seen to fail because its reader has left',
  },
  'no-percent-in-batch': {
    on: ['wine', 'wine-portable'],
    what: 'An argument with `%` for a `.cmd` or `.bat` file is an OptionError',
    why: "Brood tries its quoting on the system's `cmd.exe` first, and Wine's does not keep it",
  },
  'group-is-cleanup': {
    on: ['wine-portable'],
    what: "`processGroup: 'new'` needs `cleanup: false`, and `'inherit'` cannot have it",
    why: 'Node has one switch for both',
  },
  'no-pty': {
    on: [...WINDOWS, 'deno'],
    what: '`pty` is an OptionError',
    why: "A Windows pseudo-console redraws output in place of passing it on, and Deno cannot use node-pty's descriptors",
  },
  'no-job-object': {
    on: ['wine-portable'],
    what: "A stop misses a daemon whose parent has gone. Your process's death ends only the child, and a Worker's end nothing",
    why: 'Only the addon can hold a tree in a job object',
    fails: ['daemons: a stop finds a daemon whose parent has gone', "windows: a Worker's end ends its tree"],
  },
  'no-taskkill-tree': {
    on: ['wine-portable'],
    what: 'A stop ends only the child, and those that end with it',
    why: "Wine's `taskkill` has no `/T`",
    fails: [
      'sync: a timeout ends the tree, daemons too',
      'trees: a timeout ends a grandchild that has left the group',
      'windows: a stop ends what a string command started',
      'windows: a stop ends the jobs of a child that uses Brood',
    ],
  },
  'no-unix-options': {
    on: WINDOWS,
    what: "`umask`, `rlimits`, `chroot`, `uid`, `gid` and `'close'` are OptionErrors",
    why: 'Windows has nothing like them',
  },
};
