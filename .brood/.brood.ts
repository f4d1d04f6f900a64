import { tool } from '@brood/cli';

export default tool({ desc: 'The chores of this repository', delegateTo: 'example' });
