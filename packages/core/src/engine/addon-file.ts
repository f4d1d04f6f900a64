import { reasonOf } from '../errors.ts';
import { fs, path } from '../system/builtins.ts';
import { checksum } from '../system/checksum.js';

/** What the addon for this system and processor exports, or the reason why it cannot be loaded. */
export function openAddon<Addon extends object>(): Addon | string {
  if (process.versions.bun || process.versions.deno) return 'the native engine needs Node, not Bun or Deno';
  const target = `${process.platform}-${process.arch}`;
  // The build puts this code beside the folder. A bundler moves it away, and may leave no import.meta.url.
  const stem = path.join(ownFolder(), 'native', target);
  try {
    if (!ownFolder() || !fs.existsSync(`${stem}.node`)) return whyAbsent(stem, target);
    // The system's loader trusts the file, and one that is cut short or altered can crash the process.
    if (checksum(fs.readFileSync(`${stem}.node`)) !== fs.readFileSync(`${stem}.sum`, 'utf8'))
      return `the addon did not load: ${stem}.node is damaged, or is not the file that was built`;
    const module = { exports: {} as Addon };
    process.dlopen(module, path.toNamespacedPath(`${stem}.node`));
    return module.exports;
  } catch (error) {
    return `the addon did not load: ${reasonOf(error)}`;
  }
}

function ownFolder(): string {
  const { url } = import.meta;
  return url?.startsWith('file:')
    ? path.dirname(process.getBuiltinModule('node:url').fileURLToPath(url))
    : '';
}

function whyAbsent(stem: string, target: string): string {
  const note = `${stem}.not-built`;
  if (fs.existsSync(note)) return `the addon was not built: ${fs.readFileSync(note, 'utf8')}`;
  return `there is no addon for ${target} beside this code, which may have been bundled`;
}
