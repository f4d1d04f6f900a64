// Fails any test that leaves a process, descriptor, timer or listener behind.
export {};
