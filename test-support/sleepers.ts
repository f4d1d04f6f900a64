import { readdirSync, readFileSync } from 'node:fs';
import { isAlive } from './processes.ts';

let count = 0;

/** A `sleep` command that nothing else runs, so that its processes can be found wherever they end up, without Brood's help. */
export function sleepersOf() {
  const seconds = `300.${process.pid}0${count++}1`;
  const pids = () => allPids().filter((pid) => commandOf(pid) === `sleep\0${seconds}\0` && isAlive(pid));
  /** Also the shells whose lines hold the command. */
  const related = () =>
    allPids().filter((pid) => new RegExp(`${seconds}\\D`).test(commandOf(pid)) && isAlive(pid));
  return { sleep: `sleep ${seconds}`, pids, related };
}

export function allPids() {
  return readdirSync('/proc').map(Number).filter(Number.isInteger);
}

export function childrenOf(pid: number) {
  return (readProc(pid, `task/${pid}/children`).match(/\d+/g) ?? []).map(Number);
}

/** The arguments, each followed by a NUL. Empty if the process is gone. */
export function commandOf(pid: number) {
  return readProc(pid, 'cmdline');
}

export function readProc(pid: number, file: string) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}
