// Starting a program. No Node-API here.
#define _GNU_SOURCE
#include "launch.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// Code that runs in the child, on borrowed memory. It makes raw system calls only: libc's wrappers may take locks
// or, like setuid, signal the parent's threads. It never returns from its frames, which AddressSanitizer cannot follow.
#define IN_CHILD __attribute__((no_sanitize_address))

// Some 32-bit systems keep 16-bit calls under the plain names.
#ifdef SYS_setuid32
enum { CALL_SETUID = SYS_setuid32, CALL_SETGID = SYS_setgid32, CALL_SETGROUPS = SYS_setgroups32 };
#else
enum { CALL_SETUID = SYS_setuid, CALL_SETGID = SYS_setgid, CALL_SETGROUPS = SYS_setgroups };
#endif

// Older headers lack these. The numbers are the same on every architecture that Node supports.
#ifndef SYS_pidfd_open
#define SYS_pidfd_open 434
#endif
#ifndef SYS_close_range
#define SYS_close_range 436
#endif
#ifndef CLONE_PIDFD
#define CLONE_PIDFD 0x1000
#endif

IN_CHILD static bool arrange_descriptors(int64_t *sources, long count) {
  // First move every source out of the target range, so that no copy overwrites one that is still needed.
  for (long target = 0; target < count; target++) {
    long source = sources[target];
    if (source == SOURCE_CLOSED) continue;
    if (source == SOURCE_NULL) source = syscall(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR | O_CLOEXEC);
    if (source >= 0 && source < count && source != target) source = syscall(SYS_fcntl, source, F_DUPFD_CLOEXEC, count);
    if (source < 0) return false;
    sources[target] = source;
  }
  for (long target = 0; target < count; target++) {
    long source = sources[target];
    if (source == SOURCE_CLOSED) {
      syscall(SYS_close, target);
      continue;
    }
    // Node marks even 0-2 close-on-exec, and may have made them non-blocking, which few programs expect.
    if ((source == target ? syscall(SYS_fcntl, target, F_SETFD, 0L) : syscall(SYS_dup3, source, target, 0)) < 0) return false;
    long flags = target <= 2 ? syscall(SYS_fcntl, target, F_GETFL) : 0;
    if (flags > 0 && (flags & O_NONBLOCK)) syscall(SYS_fcntl, target, F_SETFL, flags & ~O_NONBLOCK);
  }
  return true;
}

IN_CHILD static bool set_limits(const int64_t *limits, size_t count) {
  for (size_t at = 0; at + 2 < count; at += 3) {
    if (syscall(SYS_prlimit64, 0, (int)limits[at], &limits[at + 1], NULL) < 0) return false;
  }
  return true;
}

IN_CHILD static bool is_limited(const Launch *launch, int resource) {
  for (size_t at = 0; at < launch->limit_count; at += 3) {
    if (launch->limits[at] == resource) return true;
  }
  return false;
}

// Descendants inherit limits, whatever they do to their environment, and at this size these three limit nothing.
// Trees nest, so the mark goes in the first that is free, or else in place of the innermost mark.
IN_CHILD static void set_mark(const Launch *launch) {
  static const int resources[] = {RLIMIT_LOCKS, RLIMIT_RTTIME, RLIMIT_RSS};
  int chosen = -1;
  for (int at = 0; at < 3; at++) {
    int64_t limit[2];
    if (is_limited(launch, resources[at]) || syscall(SYS_prlimit64, 0, resources[at], NULL, limit) < 0) continue;
    bool is_free = limit[0] == -1, is_mark = limit[1] == -1 && limit[0] >= LEAST_MARK && limit[0] < 2 * LEAST_MARK;
    if (launch->mark == MARK_CLEAR) {
      if (is_mark) syscall(SYS_prlimit64, 0, resources[at], (int64_t[]){-1, -1}, NULL);
    } else if (is_free || is_mark) {
      chosen = resources[at];
      if (is_free) break;
    }
  }
  if (chosen >= 0) syscall(SYS_prlimit64, 0, chosen, (int64_t[]){launch->mark, -1}, NULL);
}

IN_CHILD static void do_nothing(int number) { (void)number; }

// Handlers would run Node's code in the child, and an ignored signal (SIGPIPE) would stay ignored in the program.
// A child that Ctrl-Z stopped before execve would hold this thread where it can never stop, and the shell would wait
// for ever. So the stop signals get a handler, which execve turns back into the default. Only libc can install one.
IN_CHILD static void reset_signals(bool in_child) {
  static const uint64_t zeros[8];  // as a kernel sigaction: SIG_DFL; as a mask: nothing blocked
  static const struct sigaction passing = {.sa_handler = do_nothing, .sa_flags = SA_RESTART};
  for (int number = 1; number <= 64; number++) {
    if (in_child && (number == SIGTSTP || number == SIGTTIN || number == SIGTTOU)) sigaction(number, &passing, NULL);
    else syscall(SYS_rt_sigaction, number, zeros, NULL, sizeof(uint64_t));
  }
  syscall(SYS_rt_sigprocmask, SIG_SETMASK, zeros, NULL, sizeof(uint64_t));
}

// As execvp does: pass over places where the program is absent, and remember one where it may not be run.
IN_CHILD static void execute(const Launch *launch) {
  int error = ENOENT;
  for (char **path = launch->paths; *path; path++) {
    syscall(SYS_execve, *path, launch->argv, launch->envp);
    if (errno == EACCES) error = EACCES;
    else if (errno != ENOENT && errno != ENOTDIR && errno != ESTALE && errno != ENODEV && errno != ETIMEDOUT) return;
  }
  errno = error;
}

// Returns only on failure: the step, with errno set.
IN_CHILD static Step become_program(Launch *launch, bool in_child) {
  long count = (long)launch->source_count;
  if (launch->group >= 0 && syscall(SYS_setpgid, 0, (pid_t)launch->group) < 0) return STEP_GROUP;
  if (!arrange_descriptors(launch->sources, count)) return STEP_DESCRIPTORS;
  if (launch->group == GROUP_SESSION && (syscall(SYS_setsid) < 0 || syscall(SYS_ioctl, 0, TIOCSCTTY, 0L) < 0)) return STEP_DESCRIPTORS;
  // In place, Node's threads still use their descriptors; execve closes those.
  if (in_child && syscall(SYS_close_range, count, ~0U, 0) < 0) return STEP_DESCRIPTORS;
  if (launch->umask >= 0) syscall(SYS_umask, (mode_t)launch->umask);
  if (*launch->root && (syscall(SYS_chroot, launch->root) < 0 || syscall(SYS_chdir, "/") < 0)) return STEP_CHROOT;
  if (*launch->cwd && syscall(SYS_chdir, launch->cwd) < 0) return STEP_CWD;
  if (!set_limits(launch->limits, launch->limit_count)) return STEP_RLIMITS;
  if (launch->mark != MARK_NONE) set_mark(launch);
  // Only root may drop its supplementary groups, and only root needs to.
  if ((launch->uid >= 0 || launch->gid >= 0) && syscall(CALL_SETGROUPS, 0, NULL) < 0 && errno != EPERM) return STEP_GID;
  if (launch->gid >= 0 && syscall(CALL_SETGID, (gid_t)launch->gid) < 0) return STEP_GID;
  if (launch->uid >= 0 && syscall(CALL_SETUID, (uid_t)launch->uid) < 0) return STEP_UID;
  reset_signals(in_child);
  execute(launch);
  return STEP_EXEC;
}

IN_CHILD static int child_main(void *data) {
  Launch *launch = data;
  launch->step = become_program(launch, true);
  launch->error = errno;
  return 127;
}

int launch_probe(void) {
  long pidfd = syscall(SYS_pidfd_open, getpid(), 0);
  if (pidfd < 0) return errno;
  close((int)pidfd);
  return syscall(SYS_close_range, ~0U, ~0U, 0) < 0 ? errno : 0;
}

pid_t launch_child(Launch *launch, int *pidfd) {
  // This thread sleeps until the child executes or exits, so the child can use part of its stack.
  _Alignas(16) char stack[32 * 1024];
  const uint64_t all = ~(uint64_t)0;
  uint64_t previous;
  // A change of user clears the "dumpable" flag of the memory, which the child shares with us.
  int dumpable = launch->uid >= 0 || launch->gid >= 0 ? prctl(PR_GET_DUMPABLE) : -1;

  // vfork, but with a pidfd made in the same step: no child can start that we have no descriptor to watch.
  syscall(SYS_rt_sigprocmask, SIG_SETMASK, &all, &previous, sizeof all);
  pid_t pid = clone(child_main, stack + sizeof stack, CLONE_VM | CLONE_VFORK | CLONE_PIDFD | SIGCHLD, launch, pidfd);
  if (pid < 0) {
    launch->step = STEP_CREATE;
    launch->error = errno;
  } else if (launch->error) {
    waitpid(pid, NULL, 0);  // with every signal blocked, this cannot be interrupted
    close(*pidfd);
    pid = -1;
  }
  syscall(SYS_rt_sigprocmask, SIG_SETMASK, &previous, NULL, sizeof previous);
  if (dumpable == 1) prctl(PR_SET_DUMPABLE, 1L);
  return pid;
}

void launch_in_place(Launch *launch) {
  // A session's leader may not call setpgid, even to stay in the group that it leads.
  if (launch->group == 0 && getpgrp() == getpid()) launch->group = -1;
  become_program(launch, false);
  int error = errno;
  dprintf(STDERR_FILENO, "%s: %s\n", launch->argv[0], strerror(error));
  _exit(error == ENOENT ? 127 : 126);
}
