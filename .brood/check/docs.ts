import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { exec, tool } from '@brood/cli';
import { sh } from '@brood/runner';
import { writeFiles } from '../../test-support/files.ts';
import { SSH_PACKAGES, startSshd } from '../../test-support/sshd.ts';
import { inRepository, scratchFolder } from '../.lib/places.ts';
import { needPrograms } from '../.lib/system-packages.ts';

interface Block {
  /** In a folder named for its page. A first line such as `// .brood/db.ts` gives the name. */
  readonly file: string;
  readonly code: string;
  /** Its fence reads `ts run`. */
  readonly runs: boolean;
}

export default tool({
  desc: "Type-check the docs' code blocks, run those marked to run, and follow the links",
  // Every package that the docs import can be found from there.
  mixins: [exec({ exitOnError: true }), scratchFolder(inRepository('packages/cli'))],
  async run({ exec, scratch, print }) {
    const listed = await exec.capture(
      ['git', 'ls-files', '--cached', '--others', '--exclude-standard', '*.md'],
      { cwd: inRepository() },
    );
    const pages = listed.trim().split('\n');
    const broken = pages.flatMap(brokenLinks);
    if (broken.length > 0) throw new Error(`These links lead nowhere:\n${broken.join('\n')}`);

    const blocks = pages.flatMap(blocksOf);
    const config = { extends: inRepository('tsconfig.base.json'), files: blocks.map(({ file }) => file) };
    writeFiles(scratch, {
      'tsconfig.json': JSON.stringify(config),
      ...Object.fromEntries(blocks.map(({ file, code }) => [file, code])),
    });
    await exec.run(['tsc'], { cwd: scratch });
    const runnable = blocks.filter(({ runs }) => runs).map(({ file }) => join(scratch, file));
    await needPrograms([...SSH_PACKAGES, 'redis-server:redis-server']);
    // Whatever host a block names, it reaches this server.
    await using sshd = await startSshd();
    writeFiles(scratch, { 'bin/ssh': `#!/bin/sh\n${sh`exec /usr/bin/ssh ${sshd.args} "$@"`}\n` });
    chmodSync(join(scratch, 'bin/ssh'), 0o755);
    const env = { PATH: [join(scratch, 'bin'), process.env.PATH].join(delimiter) };
    for (const file of runnable)
      await exec.capture(['tsx', file], { cwd: dirname(file), env, timeout: 60_000 });
    print(`${pages.length} pages: ${blocks.length} code blocks compile, and ${runnable.length} ran.`);
  },
});

function blocksOf(page: string): Block[] {
  const text = readFileSync(inRepository(page), 'utf8');
  return [...text.matchAll(/^```ts( run)?\n(.*?)^```$/gms)].map(({ 1: runs, 2: code = '', index }) => {
    const line = text.slice(0, index).split('\n').length;
    const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1] ?? `${line}.ts`;
    // The padding makes the line of an error that of the page.
    return { file: join(page, name), code: '\n'.repeat(line) + code, runs: runs !== undefined };
  });
}

function brokenLinks(page: string): string[] {
  const prose = readFileSync(inRepository(page), 'utf8').replace(/^```.*?^```$/gms, '');
  return [...prose.matchAll(/\]\((?!\w+:)([^)#]*)#?([^)]*)\)/g)]
    .filter(([, path, heading]) => {
      const file = path ? resolve(dirname(inRepository(page)), path) : inRepository(page);
      return !existsSync(file) || (heading && !anchorsOf(file).includes(heading));
    })
    .map(([link]) => `${page}: ${link.slice(1)}`);
}

function anchorsOf(file: string): string[] {
  const headings = readFileSync(file, 'utf8').match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}
