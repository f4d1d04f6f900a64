// floor COUNT: captures `echo hi` that many times with posix_spawn. No library can do it with less work.
#define _GNU_SOURCE
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static void capture(void) {
  int ends[2], status;
  char output[16];
  ssize_t total = 0, count;
  pid_t pid;
  posix_spawn_file_actions_t actions;
  if (pipe2(ends, O_CLOEXEC) < 0) exit(1);
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  if (posix_spawnp(&pid, "echo", &actions, NULL, (char *[]){"echo", "hi", NULL}, environ) != 0) exit(1);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  while ((count = read(ends[0], output, sizeof output)) > 0) total += count;
  close(ends[0]);
  if (waitpid(pid, &status, 0) < 0 || status != 0 || total != 3) exit(1);
}

int main(int argc, char **argv) {
  int count = argc > 1 ? atoi(argv[1]) : 0;
  double start = milliseconds();
  for (int done = 0; done < count; done++) capture();
  printf("{\"time\": %f}\n", milliseconds() - start);
}
