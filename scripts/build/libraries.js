import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';

/** Babel loads it only to read a configuration file, which Brood never has it do. */
const UNUSED = '@babel/preset-typescript';

/**
 * Options under which a bundle holds the libraries that it imports, and has their licences in a file beside it.
 * @param {string} entry
 * @returns {import('rolldown').InputOptions}
 */
export function bundledLibraries(entry) {
  /** @type {import('rolldown').Plugin} */
  const licences = {
    name: 'licences',
    generateBundle() {
      const roots = [...this.getModuleIds()].map(
        (id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0],
      );
      const texts = [...new Set(roots)].filter((root) => root !== undefined).map(licenceOf);
      const fileName = entry.replace(/\.ts$/, '-licences.txt');
      this.emitFile({ type: 'asset', fileName, source: texts.sort().join('\n\n') });
    },
  };
  return { external: (id) => isBuiltin(id) || id.startsWith(UNUSED), plugins: [licences] };
}

/** @param {string} root */
function licenceOf(root) {
  const { name, version, license } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const file = readdirSync(root).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(root, file), 'utf8').trim() : ''}\n`;
}
