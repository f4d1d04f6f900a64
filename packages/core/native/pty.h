#pragma once

#include <stdbool.h>

// Each returns a negative errno on failure. `master` is the side that we keep.

// Opens a new pseudo-terminal, and returns its master, which does not block. Its other side is /dev/pts/`*number`.
int pty_open(bool echo, bool crlf, bool flow_control, unsigned *number);

// The kernel tells the foreground group by SIGWINCH.
int pty_resize(int master, int columns, int rows);

// 1 if the kernel gathers input into lines, and otherwise 0.
int pty_is_canonical(int master);
