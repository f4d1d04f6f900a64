import { tool } from '@brood/cli';

export default tool({ desc: 'The database', values: { engine: 'sqlite' } });
