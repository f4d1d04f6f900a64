import { tool } from '@brood/cli';

export default tool({
  desc: 'Run every check that the tests do not make',
  needs: [
    'check api',
    'check docs',
    'check platforms',
    'check addons',
    'check install',
    'check modules',
    'check versions',
  ],
});
