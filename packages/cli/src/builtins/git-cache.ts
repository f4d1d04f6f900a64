import { resolve } from 'node:path';
import { arg, flag, gitCache, tool, UsageError } from '../index.ts';

export default tool({
  desc: 'Look after the repositories that loadGit has fetched',
  tools: {
    list: tool({
      desc: 'List what is in the cache',
      flags: { json: flag({ desc: 'Print JSON' }) },
      async run({ options, env, print }) {
        const entries = await gitCache(env).list();
        if (options.json) return print(JSON.stringify(entries, null, 2));
        for (const { remote, commit, id, fetchedAt } of entries) {
          print([remote, commit, id.slice(0, 12), new Date(fetchedAt).toISOString()].join('\t'));
        }
      },
    }),

    remove: tool({
      desc: 'Remove repositories, which are then fetched again when used',
      flags: { all: flag({ desc: 'Remove every one' }) },
      args: {
        remotes: arg.remaining({
          desc: 'As "list" shows them',
          complete: async ({ env }) => (await gitCache(env).list()).map(({ remote }) => remote),
        }),
      },
      async run({ options: { all, remotes: given }, env, cwd }) {
        if (all === given.length > 0) throw new UsageError('Give either some remotes or --all.');
        const cache = gitCache(env);
        const known = (await cache.list()).map(({ remote }) => remote);
        const remotes = given.map((remote) =>
          known.includes(resolve(cwd, remote)) ? resolve(cwd, remote) : remote,
        );
        const unknown = remotes.find((remote) => !known.includes(remote));
        if (unknown !== undefined) throw new UsageError(`${JSON.stringify(unknown)} is not in the cache.`);
        for (const remote of all ? [undefined] : remotes) await cache.remove(remote);
      },
    }),
  },
});
