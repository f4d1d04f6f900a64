/**
 * @typedef {object} Difference
 * @property {(keyof typeof import('./platforms.js').PLATFORMS)[]} on
 * @property {string} what What a user sees there.
 * @property {string} why
 * @property {string[]} [fails] Cases that cannot pass there, as `subject: name`. They still run, and must fail.
 */

/** @type {Difference['on']} */
const WINDOWS = ['wine', 'windows'];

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
  'no-signals': {
    on: WINDOWS,
    what: 'A stop ends the tree at once, with no grace, and a killed command has an exit code in place of a signal',
    why: 'Windows has no signals',
  },
  'cmd-lines': {
    on: WINDOWS,
    what: 'A string command is a line for `cmd.exe`, and an `sh` line is refused unless `shell` names a POSIX shell',
    why: 'There is no `/bin/sh`',
  },
  'merged-by-arrival': {
    on: WINDOWS,
    what: 'Merged output is in order of arrival',
    why: 'Node cannot give a child the same pipe twice',
  },
  'no-unix-options': {
    on: WINDOWS,
    what: "`umask`, `rlimits`, `chroot`, `uid`, `gid` and `'close'` are OptionErrors",
    why: 'Windows has nothing like them',
  },
};
