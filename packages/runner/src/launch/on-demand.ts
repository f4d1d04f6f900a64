// What only some calls use is loaded by the first of them.
import type { Files } from '@brood/core/internal';
import loadLocalPrograms from '../command/local-programs.ts?later';
import type { Mailbox } from '../ipc/mailbox.ts';
import loadMailbox from '../ipc/mailbox.ts?later';
import type { StartOptions } from '../options/options.ts';
import type { Request } from '../options/request.ts';
import type { PtySession } from '../pty/session.ts';
import loadSession from '../pty/session.ts?later';
import type { Readiness } from '../ready/readiness.ts';
import loadReadiness from '../ready/readiness.ts?later';
import type { Transforms } from '../transform/transforms.ts';
import loadTransforms from '../transform/transforms.ts?later';

export function environmentOf(options: StartOptions): StartOptions['env'] {
  if (!options.preferLocal) return options.env;
  const { withLocalPrograms } = loadLocalPrograms<typeof import('../command/local-programs.ts')>();
  return withLocalPrograms(options.preferLocal, options);
}

export function readinessFor({ options: { ready, readyTimeout } }: Request): Readiness | undefined {
  if (ready === undefined) return undefined;
  return new (loadReadiness<{ Readiness: typeof Readiness }>().Readiness)(ready, readyTimeout);
}

export function mailboxFor(request: Request): Mailbox | undefined {
  return request.options.ipc ? new (loadMailbox<{ Mailbox: typeof Mailbox }>().Mailbox)(request) : undefined;
}

export function transformsFor(request: Request): Transforms | undefined {
  if (request.commands.length === request.stages.length) return undefined;
  return new (loadTransforms<{ Transforms: typeof Transforms }>().Transforms)(request);
}

export function ptyFor(request: Request, files: Files): PtySession | undefined {
  if (!request.options.pty) return undefined;
  return new (loadSession<{ PtySession: typeof PtySession }>().PtySession)(request, files);
}
