import { mkdirSync, rmSync } from 'node:fs';
import type { TestProject } from 'vitest/node';
import { startContainer } from '../../test-support/container.ts';
import { startSshd } from '../../test-support/sshd.ts';

/** Starts the far side that a project is named after. */
export default async function setup(project: TestProject) {
  if (project.name === 'container') {
    // Its tests make their scratch folders here, where the container sees them too.
    const shared = project.config.env.TMPDIR as string;
    mkdirSync(shared, { mode: 0o700 });
    const container = startContainer(shared);
    project.provide('farSide', { prefix: container.prefix });
    return () => {
      container[Symbol.dispose]();
      rmSync(shared, { recursive: true });
    };
  }
  const server = await startSshd();
  project.provide('farSide', { sshArgs: server.args });
  return () => server[Symbol.asyncDispose]();
}
