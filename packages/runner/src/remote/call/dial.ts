import { clock, reasonOf } from '@brood/core/internal';
import type { Connection } from '../link/connection.ts';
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
}

/**
 * Gets a far shell ready, or tells why not. The command cannot start until we say so, which makes it safe to try
 * again: once after a link that had worked, and while a server that rations its sessions may yet find room.
 */
export async function dial(connection: Connection, dialler: Dialler): Promise<Reached | string> {
  for (let refusals = 0, isRelinked = false; !dialler.isCancelled; ) {
    let link: Link;
    try {
      link = connection.link();
    } catch (error) {
      return `the link could not be prepared: ${reasonOf(error)}`;
    }
    const isOld = link.wasOpen;
    dialler.join(link);
    await Promise.race([link.opened, dialler.cancelled]);
    const reached = await Promise.race([
      connection.inTurn(() => attempt(connection, link, dialler)),
      dialler.cancelled,
    ]);
    if (typeof reached === 'object') return reached;
    if (dialler.isCancelled) break;
    if (link.failure) {
      if (!isOld || isRelinked) return link.failure;
      isRelinked = true;
      continue;
    }
    const pause = PAUSES[refusals++];
    if (!connection.transport.isRationed || (pause === undefined && connection.sessions.size === 0))
      return reached as string;
    await Promise.race([
      dialler.cancelled,
      ...(pause ? [] : connection.sessions),
      ...(pause ? [wait(pause, dialler)] : []),
    ]);
    // The server may need a moment to see that the session has closed.
    if (!pause) refusals = PAUSES.length - 1;
  }
  return 'it was cancelled';
}

async function attempt(connection: Connection, link: Link, dialler: Dialler): Promise<Reached | string> {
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
  if (greeting) return { link, session, greeting };
  const reason = session.carrier.explain(`no shell answered within ${connectTimeout} ms`);
  await session.carrier.close(0);
  // A transport that fails with its link is often the first to tell.
  await Promise.race([link.ask('beat'), dialler.cancelled]);
  return reason;
}

function wait(time: number, { cancelled }: Dialler): Promise<void> {
  return new Promise((resolve) => void cancelled.then(clock.schedule(time, resolve)));
}
