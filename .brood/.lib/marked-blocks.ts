/** Replaces what stands between `<!-- KIND NAME -->` and `<!-- /KIND -->` with the block of that name, if there is one. */
export function fillBlocks(page: string, kind: string, blocks: ReadonlyMap<string, string>): string {
  const marked = new RegExp(`(<!-- ${kind} ([\\w-]+) -->).*?(<!-- /${kind} -->)`, 'gs');
  return page.replace(marked, (old, start, name, end) =>
    blocks.has(name) ? `${start}\n${blocks.get(name)}\n${end}` : old,
  );
}
