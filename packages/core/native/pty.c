// A terminal for a child. No Node-API here, and no openpty, which an old glibc keeps in a library of its own.
#define _GNU_SOURCE
#include "pty.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

static void set_flag(tcflag_t *flags, tcflag_t flag, bool on) { *flags = on ? *flags | flag : *flags & ~flag; }

int pty_open(bool echo, bool crlf, bool flow_control, unsigned *number) {
  int master = open("/dev/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (master < 0) return -errno;
  // On Linux, the modes of a master are those of its other side.
  struct termios modes;
  if (ioctl(master, TIOCSPTLCK, &(int){0}) == 0 && ioctl(master, TIOCGPTN, number) == 0 && tcgetattr(master, &modes) == 0) {
    set_flag(&modes.c_lflag, ECHO, echo);
    set_flag(&modes.c_oflag, ONLCR, crlf);
    set_flag(&modes.c_iflag, IXON, flow_control);
    set_flag(&modes.c_iflag, IUTF8, true);
    if (tcsetattr(master, TCSANOW, &modes) == 0) return master;
  }
  int error = errno;
  close(master);
  return -error;
}

int pty_resize(int master, int columns, int rows) {
  struct winsize size = {.ws_col = (unsigned short)columns, .ws_row = (unsigned short)rows};
  return ioctl(master, TIOCSWINSZ, &size) < 0 ? -errno : 0;
}

int pty_is_canonical(int master) {
  struct termios modes;
  return tcgetattr(master, &modes) < 0 ? -errno : (modes.c_lflag & ICANON) != 0;
}
