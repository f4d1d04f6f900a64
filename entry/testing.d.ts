export * from '@brood/testing';
