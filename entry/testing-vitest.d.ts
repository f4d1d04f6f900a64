import '@brood/testing/vitest';
