import { readFileSync } from 'node:fs';

/** A shell line that notes its start and its slow end in `log`, and its pid in `NAME.pid`. It dies once `NAME.die` exists. */
export const server = (name: string) =>
  `trap 'sleep 0.05; echo ${name} down >>log; exit' TERM INT; echo $$ >${name}.pid; echo ${name} up >>log; echo listening; ` +
  `until [ -e ${name}.die ]; do sleep 0.02; done; exit 7`;

export const SERVICE = { service: { ready: 'listening' } };

export function logOf(path: (name: string) => string): string[] {
  return readFileSync(path('log'), { encoding: 'utf8', flag: 'a+' }).split('\n').filter(Boolean);
}

export const pidOf = (path: (name: string) => string, name: string) =>
  Number(readFileSync(path(`${name}.pid`), 'utf8'));
