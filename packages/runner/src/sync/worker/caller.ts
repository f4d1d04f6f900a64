import { type Answer, type Greeting, HeldError, hear, say, type ToCaller } from '../protocol.ts';

export const greeting: Greeting = process.getBuiltinModule('node:worker_threads').workerData;

const { port, bells } = greeting;

export function tell(message: ToCaller, moved?: ArrayBuffer[]): void {
  say({ port, bell: bells[0] }, message, moved);
}

/** Has the caller run one of its `Answers`, and blocks until it has. */
export function ask(name: string, ...args: unknown[]): unknown {
  tell({ kind: 'question', name, args });
  const answer = hear<Answer>({ port, bell: bells[1] }) as Answer;
  if ('held' in answer) throw new HeldError(answer.held, answer.message);
  return answer.value;
}
