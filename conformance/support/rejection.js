import { fail, ok } from 'node:assert/strict';
import { inspect } from 'node:util';

/** The error, of that class, with which `action` throws or rejects. */
export async function rejection(Class, action) {
  let value;
  try {
    value = await action();
  } catch (error) {
    ok(error instanceof Class, `Expected a ${Class.name}, and got ${inspect(error)}`);
    return error;
  }
  fail(`Expected a ${Class.name}, and got the value ${inspect(value)}`);
}
