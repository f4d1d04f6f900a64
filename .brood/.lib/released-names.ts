import { readdirSync, readFileSync } from 'node:fs';
import { inRepository } from './places.ts';

/** The names that some release had, and that this API report lacks. */
export function removedNames(report: string): string[] {
  const present = new Set(namesIn(report));
  const releases = readdirSync(inRepository('test/released'), { withFileTypes: true });
  const released = releases
    .filter((entry) => entry.isDirectory())
    .flatMap(({ name }) =>
      namesIn(readFileSync(inRepository('test/released', name, 'api-report.txt'), 'utf8')),
    );
  return [...new Set(released)].filter((name) => !present.has(name));
}

/** Each export, and each of its members. A value also counts as a name, so it may not become a mere type. */
function namesIn(report: string): string[] {
  const declarations = new Map<string, string>();
  for (const [text, name = ''] of report.matchAll(
    /^(?:abstract )?(?:class|const|interface|type) (\w+)[ <:].*(?:\n[ }].*)*/gm,
  )) {
    declarations.set(name, `${declarations.get(name) ?? ''}${text}\n`);
  }
  return [...report.matchAll(/^== (\S+) exports\n((?:.+\n)*)/gm)].flatMap(([, entry, list = '']) =>
    (list.match(/.+/g) ?? []).flatMap((listed) => {
      const name = listed.replace('type ', '');
      const members = membersOf(name, declarations).map((member) => `${name}.${member}`);
      return [name, ...(listed === name ? [`${name}, as a value`] : []), ...members].map(
        (each) => `${entry} ${each}`,
      );
    }),
  );
}

/** Also those of the types that it is built from, so that a member may move between them. */
function membersOf(name: string, declarations: ReadonlyMap<string, string>): string[] {
  const parts = new Set([name]);
  const members: string[] = [];
  for (const part of parts) {
    const text = declarations.get(part) ?? '';
    members.push(...(text.match(/(?<=^ {4}(?:readonly |get |static )*)\w+(?=\??[:(<])/gm) ?? []));
    // A class may be written as an interface and a value that makes one.
    if (/^ {4}new \(/m.test(text)) members.push('constructor');
    // Neither a member's type nor the default of a type parameter is a part.
    for (const base of text.replace(/^ .*| = \w+(?=[,>])/gm, '').match(/\b[A-Z]\w+/g) ?? []) parts.add(base);
  }
  return members;
}
