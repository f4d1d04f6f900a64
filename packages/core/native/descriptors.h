#pragma once

#include <node_api.h>
#include <stdbool.h>
#include <sys/types.h>
#include <uv.h>

// The descriptors that the addon has opened for one thread. It closes them if the thread ends first.
typedef struct Table Table;

typedef struct {
  Table *table;
  int fd;
  pid_t child;        // for a pidfd, until the child is reaped; otherwise 0
  bool has_ended;     // that child has
  napi_ref callback;  // set once it is watched
  napi_async_context context;
  uv_poll_t poll;
} Descriptor;

// Makes the table of this thread. False when out of memory.
bool table_create(napi_env env);

// Takes charge of fd. NULL when out of memory.
Descriptor *descriptor_adopt(napi_env env, int fd);

// NULL unless fd was adopted.
Descriptor *descriptor_find(napi_env env, int fd);

// Calls back for as long as the descriptor is readable. Returns 0 or a negative errno.
int descriptor_watch(Descriptor *descriptor, napi_value callback);

void descriptor_pause(Descriptor *descriptor, bool paused);

// Stops watching and gives up the descriptor, without closing it.
void descriptor_forget(Descriptor *descriptor);
