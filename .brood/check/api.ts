import { readFileSync, writeFileSync } from 'node:fs';
import { exec, flag, tool } from '@brood/cli';
import { collect, read, typesFile } from '../.lib/declarations.ts';
import { inRepository, manifestOf, PACKAGES } from '../.lib/places.ts';
import { removedNames } from '../.lib/released-names.ts';

const FILE = inRepository('api-report.txt');

export default tool({
  desc: 'Compare the public API with api-report.txt',
  flags: { write: flag({ desc: 'Record the API as it is now' }) },
  mixins: [exec({ exitOnError: true })],
  async run({ options, exec, print, exit }) {
    const report = await describeApi();
    const removed = removedNames(report);
    if (removed.length > 0) {
      print(`These names were released, and so must stay:\n${removed.join('\n')}`);
      return exit(1);
    }
    if (options.write) writeFileSync(FILE, report);
    if (report === readFileSync(FILE, 'utf8')) return print('The API is as api-report.txt records it.');
    await exec.run(['diff', '-u', FILE, '-'], { input: report, expectedExitCodes: [1] });
    print('The API has changed. If no program can break by that, run "npm start -- check api --write".');
    exit(1);
  },
});

async function describeApi(): Promise<string> {
  const parts = ['The public API, as "npm start -- check api --write" records it.\n'];
  const declarations = new Map<string, string>();
  const entries = PACKAGES.flatMap((name) =>
    Object.keys(manifestOf(name).exports).map((path) => `@brood/${name}${path.slice(1)}`),
  );
  for (const entry of entries.filter((each) => !each.endsWith('/internal'))) {
    const file = typesFile(entry) as string;
    const { exported, declared } = read(file);
    // An entry with no exports is there for what it adds to another module, and needs that module's host to load.
    const values = exported.size > 0 ? Object.keys(await import(entry)) : [];
    const types = [...exported].filter((name) => !values.includes(name));
    const listed = [...values.sort(), ...types.sort().map((name) => `type ${name}`)];
    parts.push([`== ${entry} exports`, ...listed, ''].join('\n'));
    for (const name of exported.size > 0 ? exported : declared.keys()) collect([file, name], declarations);
  }
  for (const name of PACKAGES) {
    const own = [...declarations.keys()].filter((key) => key.startsWith(`${name} `)).sort();
    parts.push(`== Declared in @brood/${name}\n`, ...own.map((key) => declarations.get(key) as string));
  }
  return parts.join('\n');
}
