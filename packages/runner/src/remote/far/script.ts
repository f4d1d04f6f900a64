/** bash takes its options from an exported SHELLOPTS, and gives up a `read` after TMOUT seconds. */
const PLAIN_SHELL = 'set +aefuvx; brood_tmout=$TMOUT TMOUT=';

/** A script for `sh -s`. The shell reads all of a group before it runs any, so what we send later is left for `read`. */
export function scriptOf(lines: readonly string[]): string {
  return `{\n${[PLAIN_SHELL, ...lines].join('\n')}\n}\n`;
}

/** Shell text in which `@{` stands for `${`, which a JavaScript template would take for its own. */
export function template(text: string): string {
  return text.replaceAll('@{', '${');
}
