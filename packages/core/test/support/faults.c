// Linked into a copy of the addon with `ld --wrap`, to make its calls fail on request.
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/types.h>

// FAIL_AT counts down with each call, and the one that finds it at 1 fails.
static bool fails(void) {
  int left = getenv("FAIL_AT") ? atoi(getenv("FAIL_AT")) : 0;
  if (left <= 0) return false;
  char text[16];
  snprintf(text, sizeof text, "%d", left - 1);
  setenv("FAIL_AT", text, 1);
  if (left == 1) errno = ENOMEM;
  return left == 1;
}

#define WRAP(type, name, failure, parameters, arguments) \
  type __real_##name parameters; \
  type __wrap_##name parameters { return fails() ? failure : __real_##name arguments; }

WRAP(void *, malloc, NULL, (size_t size), (size))
WRAP(void *, calloc, NULL, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, NULL, (void *old, size_t size), (old, size))
WRAP(int, pipe2, -1, (int *fds, int flags), (fds, flags))
WRAP(int, socketpair, -1, (int domain, int type, int protocol, int *fds), (domain, type, protocol, fds))
WRAP(int, uv_poll_init, -ENOMEM, (void *loop, void *poll, int fd), (loop, poll, fd))
WRAP(int, clone, -1, (int (*run)(void *), void *stack, int flags, void *data, int *pidfd), (run, stack, flags, data, pidfd))

ssize_t __real_read(int fd, void *bytes, size_t size);
ssize_t __wrap_read(int fd, void *bytes, size_t size) {
  static bool interrupted;
  if (!(interrupted = !interrupted)) return __real_read(fd, bytes, size);
  errno = EINTR;
  return -1;
}
