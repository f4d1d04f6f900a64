/**
 * Makes `instanceof` hold across copies of this package. A package of mixins may bring its own, and its errors
 * must still be recognised by the copy that runs the tool.
 */
export function brand(type: abstract new (...args: never[]) => Error, name: string): void {
  const mark = Symbol.for(`brood.${name}`);
  Object.defineProperty(type.prototype, mark, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: unknown, value: unknown) {
      if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
      return typeof value === 'object' && value !== null && mark in value;
    },
  });
}
