import { clean, exec, flag, load, packageScripts, tool } from '@brood/cli';

export default tool({
  requiresVersion: '>=0.1.0',
  tools: {
    ...packageScripts({ manager: 'npm' }),
    clean: clean({ paths: ['*.log'] }),
    ops: load('./ops'),
    build: tool({
      mixins: [exec({ exitOnError: true })],
      run: ({ exec, contextDirectory }) => exec.run('echo built | tee build.log', { cwd: contextDirectory }),
    }),
    release: tool({
      desc: 'Publish the package',
      needs: ['build', ['db', 'migrate', '--to', '7']],
      flags: { tag: flag({ accept: ['latest', 'next'], default: 'next' }) },
      run: ({ options, print }) => print(`released ${options.tag}`),
    }),
  },
});
