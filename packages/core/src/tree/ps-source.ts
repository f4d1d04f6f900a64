import { ask } from '../system/ask.ts';
import { markersInEnvironment } from './marker.ts';
import type { Entry, Listing, TableSource } from './table.ts';

const COLUMNS = ['pid', 'ppid', 'pgid', 'stat', 'etime', 'args'].flatMap((column) => ['-o', `${column}=`]);
const ROW = /^ *(\d+) +(\d+) +(\d+) +(\S+) +(?:(\d+)-)?(?:(\d+):)?(\d+):(\d+)(.*)$/gm;

/** The BSD form also shows environments. The other is for a `ps` that knows only POSIX. */
const SELECTIONS = ['axeww', '-A'];

/** The `ps` of procps gives an age of many thousand years to a process that is younger than its own reading. */
const LONGEST_AGE = 100 * 365 * 86_400;

/** For systems with no /proc. Its clock is the time of day, which `ps` tells to the second. */
export const psSource: TableSource = {
  recipe: 'ps',
  list() {
    for (const selection of SELECTIONS) {
      const began = Date.now();
      const listing = parseListing(ask('ps', [selection, ...COLUMNS]) ?? '', began, Date.now());
      if (listing) return listing;
    }
    return undefined;
  },
  ownStart: () => Date.now() - process.uptime() * 1000,
  startOf: () => undefined,
  hasLetGo: () => false,
};

/** Undefined unless it lists this process and a child of it, which `ps` was. Otherwise its pids are not our own. */
export function parseListing(text: string, began: number, ended: number): Listing | undefined {
  const entries = [...text.matchAll(ROW)].map((row): Entry => {
    const [, pid, parent, group, state, days = 0, hours = 0, minutes, seconds, words = ''] = row;
    const age = ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds);
    return {
      pid: Number(pid),
      parent: Number(parent),
      group: Number(group),
      session: Number(group),
      started: began - 1000 * ((age > LONGEST_AGE ? 0 : age) + 1),
      state: state?.startsWith('Z') ? 'zombie' : 'alive',
      markers: markersInEnvironment(words, ' '),
    };
  });
  const own = entries.find(({ pid }) => pid === process.pid);
  if (!own || !entries.some(({ parent }) => parent === own.pid)) return undefined;
  return {
    entries: entries.filter((entry) => entry !== own),
    precision: 2000 + ended - began,
    home: own.group,
  };
}
