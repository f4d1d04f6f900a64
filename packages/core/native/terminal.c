// The controlling terminal. No Node-API here.
#include "terminal.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

static int open_terminal(struct termios *state) {
  int fd = open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (fd < 0 || tcgetattr(fd, state) == 0) return fd;
  close(fd);
  return -1;
}

bool terminal_read(int64_t *modes) {
  struct termios state = {0};
  int fd = open_terminal(&state);
  if (fd < 0) return false;
  close(fd);
  modes[0] = state.c_lflag;
  modes[1] = state.c_iflag;
  modes[2] = state.c_oflag;
  modes[3] = state.c_cflag;
  for (int at = 0; at < NCCS; at++) modes[TERMINAL_FLAGS + at] = state.c_cc[at];
  return true;
}

void terminal_restore(const int64_t *modes, const int64_t *groups, size_t group_count) {
  struct termios state;
  int fd = open_terminal(&state);
  if (fd < 0) return;
  // From the background, either change would otherwise suspend us.
  sigset_t blocked, previous;
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGTTOU);
  pthread_sigmask(SIG_BLOCK, &blocked, &previous);

  pid_t foreground = tcgetpgrp(fd);
  for (size_t at = 0; at < group_count; at++) {
    if (groups[at] == foreground) tcsetpgrp(fd, getpgrp());
  }
  if (modes && tcgetpgrp(fd) == getpgrp()) {
    state.c_lflag = (tcflag_t)modes[0];
    state.c_iflag = (tcflag_t)modes[1];
    state.c_oflag = (tcflag_t)modes[2];
    state.c_cflag = (tcflag_t)modes[3];
    for (int at = 0; at < NCCS; at++) state.c_cc[at] = (cc_t)modes[TERMINAL_FLAGS + at];
    tcsetattr(fd, TCSANOW, &state);
  }
  pthread_sigmask(SIG_SETMASK, &previous, NULL);
  close(fd);
}
