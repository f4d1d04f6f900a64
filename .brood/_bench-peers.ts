import { task } from '@brood/cli';

export default task('npm ci --ignore-scripts --loglevel=error', {
  desc: 'Install what the benchmark compares Brood with',
  cwd: 'bench',
  inputs: ['bench/package.json', 'bench/package-lock.json'],
  outputs: ['bench/node_modules'],
});
