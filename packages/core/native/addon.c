// The functions that src/engine/native/addon.ts declares. Each converts its arguments and makes a system call.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "descriptors.h"
#include "launch.h"
#include "pty.h"
#include "terminal.h"

#define ARGUMENTS(count) \
  napi_value args[count]; \
  napi_get_cb_info(env, info, &(size_t){count}, args, NULL, NULL)

// For functions whose first argument is a descriptor that the addon opened.
#define DESCRIPTOR_ARGUMENTS(count) \
  ARGUMENTS(count); \
  Descriptor *descriptor = descriptor_find(env, (int)integer(env, args[0])); \
  if (!descriptor) return number(env, -EBADF)

#define NUMBERS(...) numbers(env, (int64_t[]){__VA_ARGS__}, sizeof(int64_t[]){__VA_ARGS__} / sizeof(int64_t))

static int64_t integer(napi_env env, napi_value value) {
  int64_t result = -1;
  napi_get_value_int64(env, value, &result);
  return result;
}

static bool boolean(napi_env env, napi_value value) {
  bool result = false;
  napi_get_value_bool(env, value, &result);
  return result;
}

static napi_value number(napi_env env, int64_t value) {
  napi_value result = NULL;
  napi_create_int64(env, value, &result);
  return result;
}

static napi_value numbers(napi_env env, const int64_t *values, size_t count) {
  napi_value array = NULL;
  napi_create_array_with_length(env, count, &array);
  for (uint32_t at = 0; at < count; at++) napi_set_element(env, array, at, number(env, values[at]));
  return array;
}

// These three return memory for free(), or NULL.
static int64_t *integers(napi_env env, napi_value array, size_t *count) {
  uint32_t length = 0;
  if (napi_get_array_length(env, array, &length) != napi_ok) return NULL;
  int64_t *values = calloc((size_t)length + 1, sizeof *values);
  for (uint32_t at = 0; values && at < length; at++) {
    napi_value element = NULL;
    napi_get_element(env, array, at, &element);
    values[at] = integer(env, element);
  }
  *count = length;
  return values;
}

static char *string(napi_env env, napi_value value, size_t *length) {
  if (napi_get_value_string_utf8(env, value, NULL, 0, length) != napi_ok) return NULL;
  char *text = calloc(*length + 1, 1);
  if (text) napi_get_value_string_utf8(env, value, text, *length + 1, NULL);
  return text;
}

// From one string in which a NUL ends each item. The pointers and the text share one block.
static char **strings(napi_env env, napi_value value) {
  size_t length, count = 0;
  char *text = string(env, value, &length);
  if (!text) return NULL;
  for (size_t at = 0; at < length; at += strlen(text + at) + 1) count++;
  char **list = malloc((count + 1) * sizeof *list + length + 1);
  if (list) {
    char *item = memcpy(list + count + 1, text, length + 1);
    for (size_t at = 0; at < count; at++, item += strlen(item) + 1) list[at] = item;
    list[count] = NULL;
  }
  free(text);
  return list;
}

// Until this, even a child that has ended holds its pid.
static void discard_child(pid_t pid, bool has_ended) {
  if (!has_ended) kill(pid, SIGKILL);
  while (waitpid(pid, NULL, has_ended ? WNOHANG : 0) < 0 && errno == EINTR) continue;
}

static pid_t start_watchable(napi_env env, Launch *launch, int *pidfd) {
  pid_t pid = launch_child(launch, pidfd);
  if (pid < 0) return -1;
  Descriptor *descriptor = descriptor_adopt(env, *pidfd);
  if (descriptor) return descriptor->child = pid;
  discard_child(pid, false);
  close(*pidfd);
  launch->error = ENOMEM;
  return -1;
}

static napi_value js_launch(napi_env env, napi_callback_info info) {
  ARGUMENTS(13);
  size_t length;
  Launch launch = {
      .paths = strings(env, args[1]), .argv = strings(env, args[2]), .envp = strings(env, args[3]),
      .cwd = string(env, args[4], &length), .root = string(env, args[5], &length),
      .group = integer(env, args[6]), .umask = integer(env, args[7]),
      .uid = integer(env, args[8]), .gid = integer(env, args[9]), .mark = integer(env, args[12]),
  };
  launch.sources = integers(env, args[10], &launch.source_count);
  launch.limits = integers(env, args[11], &launch.limit_count);
  void *blocks[] = {launch.paths, launch.argv, launch.envp, launch.cwd, launch.root, launch.sources, launch.limits};
  size_t block_count = sizeof blocks / sizeof *blocks;
  for (size_t at = 0; at < block_count; at++) {
    if (!blocks[at]) launch.error = ENOMEM;
  }

  int pidfd = -1;
  if (!launch.error && boolean(env, args[0])) launch_in_place(&launch);
  pid_t pid = launch.error ? -1 : start_watchable(env, &launch, &pidfd);
  for (size_t at = 0; at < block_count; at++) free(blocks[at]);
  return pid < 0 ? NUMBERS(-launch.error, launch.step) : NUMBERS(pid, pidfd);
}

static int64_t microseconds(struct timeval time) { return (int64_t)time.tv_sec * 1000000 + time.tv_usec; }

// The child is left unreaped. Only the raw call also tells what it used.
static napi_value js_status(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(1);
  siginfo_t status = {0};
  struct rusage usage;
  if (!descriptor->child) return number(env, -ECHILD);
  bool failed = syscall(SYS_waitid, P_PID, descriptor->child, &status, WEXITED | WNOHANG | WNOWAIT, &usage) < 0;
  int error = errno;
  if (!failed && status.si_pid == 0) return number(env, -EAGAIN);
  descriptor_pause(descriptor, true);
  descriptor->has_ended = true;
  if (failed) {
    descriptor->child = 0;
    return number(env, -error);
  }
  return NUMBERS(status.si_code == CLD_EXITED ? status.si_status : -status.si_status, microseconds(usage.ru_utime),
                 microseconds(usage.ru_stime), usage.ru_maxrss);
}

static napi_value js_pipe(napi_env env, napi_callback_info info) {
  ARGUMENTS(2);
  int fds[2];
  int status = boolean(env, args[0]) ? socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, fds) : pipe2(fds, O_CLOEXEC);
  if (status < 0) return number(env, -errno);
  // Opening /dev/stdout needs permission on the pipe. It has no name, so this lets in only those who hold it.
  if (boolean(env, args[1])) fchmod(fds[0], 0666);
  Descriptor *first = descriptor_adopt(env, fds[0]);
  if (first && descriptor_adopt(env, fds[1])) return NUMBERS(fds[0], fds[1]);
  if (first) descriptor_forget(first);
  close(fds[0]);
  close(fds[1]);
  return number(env, -ENOMEM);
}

static napi_value js_duplicate(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(1);
  int copy = fcntl(descriptor->fd, F_DUPFD_CLOEXEC, 3);
  if (copy < 0) return number(env, -errno);
  if (descriptor_adopt(env, copy)) return number(env, copy);
  close(copy);
  return number(env, -ENOMEM);
}

static napi_value js_release(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(1);
  descriptor_forget(descriptor);
  return NULL;
}

static napi_value js_read(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(2);
  void *bytes;
  size_t size;
  if (napi_get_buffer_info(env, args[1], &bytes, &size) != napi_ok) return number(env, -EINVAL);
  ssize_t count;
  do count = read(descriptor->fd, bytes, size);
  while (count < 0 && errno == EINTR);
  return number(env, count < 0 ? -errno : count);
}

static napi_value js_write_now(napi_env env, napi_callback_info info) {
  enum { NO_WAIT = 8 };  // RWF_NOWAIT, which older headers lack
  ARGUMENTS(2);
  int fd = (int)integer(env, args[0]);
  struct iovec bytes;
  if (napi_get_buffer_info(env, args[1], &bytes.iov_base, &bytes.iov_len) != napi_ok) return number(env, -EINVAL);
  ssize_t count = send(fd, bytes.iov_base, bytes.iov_len, MSG_DONTWAIT | MSG_NOSIGNAL);
  if (count < 0 && errno == ENOTSOCK) count = syscall(SYS_pwritev2, fd, &bytes, 1, -1L, -1L, NO_WAIT);
  return number(env, count < 0 ? -errno : count);
}

static napi_value js_waiting(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(1);
  int count = 0;
  return number(env, ioctl(descriptor->fd, FIONREAD, &count) < 0 ? -errno : count);
}

static napi_value js_watch(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(2);
  return number(env, descriptor_watch(descriptor, args[1]));
}

static napi_value js_pause(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(2);
  descriptor_pause(descriptor, boolean(env, args[1]));
  return NULL;
}

static napi_value js_keep_alive(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(2);
  if (descriptor->callback) (boolean(env, args[1]) ? uv_ref : uv_unref)((uv_handle_t *)&descriptor->poll);
  return NULL;
}

static napi_value js_close(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(1);
  int fd = descriptor->fd;
  if (descriptor->child) discard_child(descriptor->child, descriptor->has_ended);
  descriptor_forget(descriptor);
  close(fd);  // Linux frees the number even when this fails, so it is never retried
  return NULL;
}

// One file serves every C library, so which one this is can be told only once it is loaded.
extern const char *gnu_get_libc_version(void) __attribute__((weak));

// glibc gives each new value a string of its own, so the pointers alone show a change. musl uses them again.
static napi_value js_environment_version(napi_env env, napi_callback_info info) {
  (void)info;
  static char *seen[1024];
  static int64_t version;
  char **now = gnu_get_libc_version && syscall(SYS_gettid) == getpid() ? environ : NULL;
  for (size_t at = 0; now && at < sizeof seen / sizeof *seen; at++) {
    version += seen[at] != now[at];
    if (!(seen[at] = now[at])) return number(env, version);
  }
  return number(env, -ENOTSUP);
}

static napi_value js_terminal_modes(napi_env env, napi_callback_info info) {
  (void)info;
  int64_t modes[TERMINAL_MODES];
  return terminal_read(modes) ? numbers(env, modes, TERMINAL_MODES) : NULL;
}

static napi_value js_restore_terminal(napi_env env, napi_callback_info info) {
  ARGUMENTS(2);
  size_t mode_count, group_count;
  int64_t *modes = integers(env, args[0], &mode_count), *groups = integers(env, args[1], &group_count);
  if (modes && groups) terminal_restore(mode_count == TERMINAL_MODES ? modes : NULL, groups, group_count);
  free(modes);
  free(groups);
  return NULL;
}

static napi_value js_open_pty(napi_env env, napi_callback_info info) {
  ARGUMENTS(3);
  unsigned index = 0;
  int master = pty_open(boolean(env, args[0]), boolean(env, args[1]), boolean(env, args[2]), &index);
  if (master < 0) return number(env, master);
  if (descriptor_adopt(env, master)) return NUMBERS(master, index);
  close(master);
  return number(env, -ENOMEM);
}

static napi_value js_resize_pty(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(3);
  return number(env, pty_resize(descriptor->fd, (int)integer(env, args[1]), (int)integer(env, args[2])));
}

static napi_value js_is_canonical(napi_env env, napi_callback_info info) {
  DESCRIPTOR_ARGUMENTS(1);
  return number(env, pty_is_canonical(descriptor->fd));
}

static napi_value js_probe(napi_env env, napi_callback_info info) {
  (void)info;
  return number(env, -launch_probe());
}

NAPI_MODULE_INIT() {
#define FUNCTION(name, function) {name, NULL, function, NULL, NULL, NULL, napi_default, NULL}
  napi_property_descriptor functions[] = {
      FUNCTION("launch", js_launch), FUNCTION("status", js_status),   FUNCTION("pipe", js_pipe),
      FUNCTION("read", js_read),     FUNCTION("waiting", js_waiting), FUNCTION("duplicate", js_duplicate),
      FUNCTION("watch", js_watch),   FUNCTION("pause", js_pause),     FUNCTION("keepAlive", js_keep_alive),
      FUNCTION("close", js_close),   FUNCTION("release", js_release), FUNCTION("probe", js_probe),
      FUNCTION("writeNow", js_write_now), FUNCTION("environmentVersion", js_environment_version),
      FUNCTION("terminalModes", js_terminal_modes), FUNCTION("restoreTerminal", js_restore_terminal),
      FUNCTION("openPty", js_open_pty), FUNCTION("resizePty", js_resize_pty), FUNCTION("isCanonical", js_is_canonical),
  };
  if (table_create(env)) napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  else napi_throw_error(env, "ENOMEM", "out of memory");
  return exports;
}
