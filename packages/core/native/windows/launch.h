#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <windows.h>

// What a descriptor of the new program can be, besides a copy of one of our handles.
enum { SOURCE_CLOSED = -1, SOURCE_NULL = -2 };

enum { MOST_SOURCES = 255 };

// As in src/engine/windows/addon.ts.
enum { NEW_GROUP = 1, ENDS_WITH_US = 2, HOLDS_CHILD_ALONE = 4 };
enum { CHILD_READS = 1, CHILD_WRITES = 2 };

typedef struct {
  WCHAR *file;
  WCHAR *line;
  WCHAR *environment;  // a NUL ends each variable, and one more the block
  WCHAR *cwd;          // empty to leave alone
  int flags;
  int64_t sources[MOST_SOURCES];  // one for each descriptor of the new program
  uint32_t source_count;

  bool is_loose;  // set if the program runs, but Windows would not have it in the job
} Launch;

// Each of these returns 0, or an error of Windows with nothing left behind.

// Starts the program inside a new job object.
DWORD launch_child(Launch *launch, HANDLE *process, HANDLE *job);

// Our end suits libuv, and the child's end the ordinary calls that block.
DWORD make_pipe(int use, HANDLE *ours, HANDLE *theirs);

// From now on, closing the job ends nothing.
DWORD spare_job(HANDLE job);
