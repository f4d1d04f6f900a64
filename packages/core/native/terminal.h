#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <termios.h>

// The local, input, output and control flags, in that order, and then the control characters.
enum { TERMINAL_FLAGS = 4, TERMINAL_MODES = TERMINAL_FLAGS + NCCS };

// Reads the modes of the controlling terminal. False if there is none.
bool terminal_read(int64_t *modes);

// Takes the foreground back if one of `groups` has it. Then, only in the foreground, sets `modes` unless that is NULL.
void terminal_restore(const int64_t *modes, const int64_t *groups, size_t group_count);
