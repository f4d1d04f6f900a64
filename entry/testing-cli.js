export * from '@brood/testing/cli';
