// Adds the addons of every system to the built package in the working directory, before it is packed.
// With --release, one that cannot be built is an error. Only stderr is used: stdout is `npm pack`'s.
import { existsSync } from 'node:fs';
import { buildAddon, SHIPPED } from './addon.js';

if (!existsSync('dist/internal.js')) {
  console.error('The package is not built. Run `npm run setup` first.');
  process.exit(1);
}

const missing = Object.keys(SHIPPED).flatMap((target) => {
  const obstacle = buildAddon({ sources: 'native', output: 'dist/native', target });
  return obstacle ? [`  ${target}: ${obstacle}`] : [];
});

if (missing.length > 0) {
  const isRelease = process.argv.includes('--release');
  console.error(
    isRelease ? 'A release needs every addon, and these cannot be built:' : 'Not for publishing. It lacks:',
  );
  console.error([...missing, '`npm start -- check addons` installs the compilers.'].join('\n'));
  if (isRelease) process.exit(1);
}
