import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { project, toolFile } from '../support/project.ts';
import { CORPUS } from './corpus.ts';

const samples = Object.entries(CORPUS);

/** One process loads them all, since each would otherwise load the compiler. */
const LOAD_ALL = `const all = [];
  for (let index = 0; index < ${samples.length}; index++) {
    const refused = ({ message, location: at }) => message + (at ? ' at ' + basename(at.file) + ':' + at.line : '');
    all.push(await import('./' + index + '/main.ts').then((main) => main.default, refused));
  }
  print(JSON.stringify(all))`;

test('every project of the corpus gives its value or its error, with a cold cache and a warm one', async () => {
  const files = samples.flatMap(([, sample], index) =>
    Object.entries(sample.files).map(([name, text]) => [`${index}/${name}`, text]),
  );
  const { output, path } = project({
    ...Object.fromEntries(files),
    '.brood.ts': toolFile(LOAD_ALL, '', "import { basename } from 'node:path';"),
  });
  for (const [index, [, { links = {} }]] of samples.entries()) {
    for (const [name, target] of Object.entries(links)) {
      mkdirSync(dirname(path(`${index}/${name}`)), { recursive: true });
      symlinkSync(target, path(`${index}/${name}`));
    }
  }
  for (const cache of ['cold', 'warm']) {
    const values = JSON.parse(await output(''));
    for (const [index, [name, { gives }]] of samples.entries())
      expect
        .soft(values[index], `${name}, ${cache}`)
        .toEqual(gives instanceof RegExp ? expect.stringMatching(gives) : gives);
  }
});
