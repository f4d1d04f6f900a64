// Usage: node run.js PLATFORM [TEXT]. Runs the cases whose `subject: name` holds TEXT, by default all.
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { DIFFERENCES } from './differences.js';
import { PLATFORMS } from './platforms.js';
import { runCases } from './support/run-cases.js';

const [platform = '', only = ''] = process.argv.slice(2);
if (!Object.hasOwn(PLATFORMS, platform)) {
  console.error(`Name the platform that this is: ${Object.keys(PLATFORMS).join(', ')}.`);
  process.exit(2);
}

const common = readdirSync(new URL('cases', import.meta.url)).map((file) => `./cases/${file}`);
const { own } = PLATFORMS[platform];
const cases = {};
for (const file of [...common.sort(), ...(own ? [`./own-cases/${own}.js`] : [])]) {
  const { default: subject } = await import(file);
  for (const [name, body] of Object.entries(subject)) cases[`${basename(file, '.js')}: ${name}`] = body;
}

// A case that ends this process, or leaves it nothing to wait for, must not pass for a success.
process.exitCode = 1;
const passed = await runCases({ cases, only, platform, differences: DIFFERENCES, print: console.log });
process.exitCode = passed ? 0 : 1;

setTimeout(() => {
  console.log('FAIL  Something keeps this process alive after the last case.');
  process.exit(1);
}, 20_000).unref();
