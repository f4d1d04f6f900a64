#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

// What a descriptor of the new program can be, besides a copy of one of ours.
enum { SOURCE_CLOSED = -1, SOURCE_NULL = -2 };

// In place of a group: a new session, whose terminal is descriptor 0.
enum { GROUP_SESSION = -2 };

// A tree's mark is a soft limit from LEAST_MARK up, as in src/tree/marker.ts. The other two stand in for one.
#define LEAST_MARK (INT64_C(1) << 52)
enum { MARK_NONE = 0, MARK_CLEAR = -1 };

// In the order of STEPS in src/engine/native/addon.ts.
typedef enum {
  STEP_CREATE, STEP_GROUP, STEP_DESCRIPTORS, STEP_CHROOT, STEP_CWD, STEP_RLIMITS, STEP_GID, STEP_UID, STEP_EXEC
} Step;

typedef struct {
  char **paths;  // where the program may be, tried in order; this list, argv and envp end with NULL
  char **argv;
  char **envp;
  char *cwd;   // empty to leave alone
  char *root;  // likewise
  int64_t group, umask, uid, gid;  // -1 to leave alone
  int64_t mark;  // see set_mark in launch.c
  int64_t *sources;  // one for each descriptor of the new program
  size_t source_count;
  int64_t *limits;  // triples of resource, soft, hard; -1 is unlimited
  size_t limit_count;

  // Set on failure. The child shares our memory until it executes, so it writes these itself.
  Step step;
  int error;
} Launch;

// Whether this kernel has every call that the engine needs: 0, or an errno.
int launch_probe(void);

// Starts the program in a new process. Returns its pid and sets *pidfd, or returns -1 with nothing left behind.
pid_t launch_child(Launch *launch, int *pidfd);

// Turns this process into the program. It never returns: by the time it can fail, Node has lost its descriptors.
void launch_in_place(Launch *launch);
