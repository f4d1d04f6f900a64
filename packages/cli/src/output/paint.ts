import type { styleText } from 'node:util';
import type { Environment, Output } from '../definition/surroundings.ts';

/** A colour or a style, as `util.styleText` names them: `'red'`, `'bold'`, `'bgBlue'`. */
export type Style = Extract<Parameters<typeof styleText>[0], string>;

export type Paint = (text: string, ...styles: Style[]) => string;

export function isTerminal(stream: { readonly isTTY?: boolean | undefined }, env: Environment): boolean {
  return stream.isTTY === true && env.TERM !== 'dumb';
}

const SHOWS_COLOR = Symbol.for('brood.showsColor');

/** Marks a stream that is no terminal, but leads to where colour is shown. */
export function showingColor<Stream extends Output>(stream: Stream, shows: boolean): Stream {
  return Object.assign(stream, { [SHOWS_COLOR]: shows });
}

export const showsColor = (stream: unknown): boolean => Reflect.get(Object(stream), SHOWS_COLOR) === true;

export function hasColor(stream: Output, env: Environment): boolean {
  if (env.NO_COLOR) return false;
  if (env.FORCE_COLOR) return env.FORCE_COLOR !== '0' && env.FORCE_COLOR !== 'false';
  return isTerminal(stream, env) || showsColor(stream);
}

/** Styles text for a stream, or leaves it plain. */
export function painter(stream: Output, env: Environment): Paint {
  const colored = hasColor(stream, env);
  return (text, ...styles) => {
    // Also when plain, so that a wrong name is found wherever the tool is tried.
    const styled = process.getBuiltinModule('node:util').styleText(styles, text, { validateStream: false });
    return colored && text !== '' ? styled : text;
  };
}
