import { clock, reasonOf } from '@brood/core/internal';
import type { Connection } from '../link/connection.ts';
import { inTurn } from '../link/gate.ts';
import type { Link } from '../link/link.ts';
import type { Session } from './session.ts';

/** The pauses before a call that a busy server turned away is tried again. */
const PAUSES = [100, 400, 1600];

/** A call, while it is on its way. */
export interface Dialler {
  /** Resolves if the call is no longer wanted. */
  readonly cancelled: Promise<undefined>;
  readonly isCancelled: boolean;
  /** It is on this link from now on. */
  join(link: Link): void;
  open(link: Link): Session;
}

export interface Reached {
  readonly link: Link;
  readonly session: Session;
  readonly greeting: string[];
  /** The link is from before this call, and may have died unnoticed. */
  readonly mayBeStale: boolean;
}

/**
 * Gets a far shell ready, or tells why not. The command cannot start until we say so, which makes it safe to try
 * again: once after a link that had worked, and while a busy server may yet find room.
 */
export async function dial(connection: Connection, dialler: Dialler): Promise<Reached | string> {
  const { transport, sessions } = connection;
  const unlessCancelled = <Value>(...waits: Promise<Value>[]) => Promise.race([...waits, dialler.cancelled]);
  let mayBeStale = connection.link?.wasOpen ?? false;
  for (let refusals = 0; !dialler.isCancelled; ) {
    const opening = () => openLink(connection, dialler);
    const link = await unlessCancelled(connection.link ? opening() : inTurn(transport.address, opening));
    if (typeof link !== 'object') return link ?? '';
    const reached = await unlessCancelled(inTurn(link, () => attempt(connection, link, dialler)));
    if (typeof reached !== 'string') return reached ? { ...reached, link, mayBeStale } : '';
    if (link.failure && mayBeStale) {
      mayBeStale = false;
      continue;
    }
    const reason = link.failure ?? reached;
    const pause = PAUSES[refusals++];
    if (!transport.mayBeBusy(link.failure) || (!pause && (link.failure || sessions.size === 0)))
      return reason;
    await (pause ? unlessCancelled(wait(pause, dialler)) : unlessCancelled(...sessions));
    // The server may need a moment to see that a session has closed.
    if (!pause) refusals = PAUSES.length - 1;
  }
  return '';
}

async function openLink(connection: Connection, dialler: Dialler): Promise<Link | string> {
  if (dialler.isCancelled) return '';
  try {
    const link = connection.link ?? connection.newLink();
    dialler.join(link);
    await link.opened;
    return link;
  } catch (error) {
    return `the link could not be prepared: ${reasonOf(error)}`;
  }
}

async function attempt(
  connection: Connection,
  link: Link,
  dialler: Dialler,
): Promise<Pick<Reached, 'session' | 'greeting'> | string> {
  if (link.failure || dialler.isCancelled) return '';
  const { connectTimeout } = connection.patience;
  const session = dialler.open(link);
  let cancelDeadline = (): void => {};
  let leave = (): void => {};
  const givenUp = new Promise<undefined>((resolve) => {
    cancelDeadline = clock.schedule(connectTimeout || Infinity, () => resolve(undefined));
    leave = link.use(() => resolve(undefined));
  });
  const greeting = await Promise.race([session.greeting, givenUp, dialler.cancelled]);
  cancelDeadline();
  leave();
  if (greeting) return { session, greeting };
  const reason = session.carrier.explain(`no shell answered within ${connectTimeout} ms`);
  await session.carrier.close(0);
  // A transport that fails with its link is often the first to tell.
  await Promise.race([link.ask('beat'), dialler.cancelled]);
  return reason;
}

function wait(time: number, { cancelled }: Dialler): Promise<void> {
  return new Promise((resolve) => void cancelled.then(clock.schedule(time, resolve)));
}
