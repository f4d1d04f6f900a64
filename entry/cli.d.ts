export * from '@brood/cli';
