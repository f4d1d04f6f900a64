// Descriptors on the event loop, and their end when a Worker stops early.
#include "descriptors.h"

#include <errno.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct Table {
  napi_env env;
  Descriptor **by_fd;
  size_t size;
  size_t open_polls;
  napi_async_cleanup_hook_handle ending;  // set once the thread is ending
};

// The thread may finish ending only when libuv has let go of every poll handle.
static void finish_if_ended(Table *table) {
  if (!table->ending || table->open_polls > 0) return;
  napi_async_cleanup_hook_handle ending = table->ending;
  free(table->by_fd);
  free(table);
  napi_remove_async_cleanup_hook(ending);
}

static void on_poll_closed(uv_handle_t *poll) {
  Descriptor *descriptor = poll->data;
  Table *table = descriptor->table;
  napi_delete_reference(table->env, descriptor->callback);
  napi_async_destroy(table->env, descriptor->context);
  free(descriptor);
  table->open_polls--;
  finish_if_ended(table);
}

static void on_readable(uv_poll_t *poll, int status, int events) {
  (void)events;
  Descriptor *descriptor = poll->data;
  napi_env env = descriptor->table->env;
  // libuv stops watching a socket whose peer has reset it, though bytes may still wait in it.
  if (status < 0) descriptor_pause(descriptor, false);

  napi_handle_scope scope;
  napi_value callback, error;
  if (napi_open_handle_scope(env, &scope) != napi_ok) return;
  if (napi_get_reference_value(env, descriptor->callback, &callback) == napi_ok &&
      napi_make_callback(env, descriptor->context, callback, callback, 0, NULL, NULL) == napi_pending_exception &&
      napi_get_and_clear_last_exception(env, &error) == napi_ok) {
    napi_fatal_exception(env, error);
  }
  napi_close_handle_scope(env, scope);
}

static void *reap(void *pid) {
  while (waitpid((pid_t)(intptr_t)pid, NULL, 0) < 0 && errno == EINTR) continue;
  return NULL;
}

static void on_thread_end(napi_async_cleanup_hook_handle ending, void *data) {
  Table *table = data;
  for (size_t fd = 0; fd < table->size; fd++) {
    Descriptor *descriptor = table->by_fd[fd];
    if (!descriptor) continue;
    // The process lives on after a Worker, and its children would stay zombies.
    pthread_t reaper;
    if (descriptor->child && pthread_create(&reaper, NULL, reap, (void *)(intptr_t)descriptor->child) == 0) {
      pthread_detach(reaper);
    }
    descriptor_forget(descriptor);
    close((int)fd);
  }
  table->ending = ending;
  finish_if_ended(table);
}

static Table *table_of(napi_env env) {
  void *table = NULL;
  napi_get_instance_data(env, &table);
  return table;
}

bool table_create(napi_env env) {
  Table *table = calloc(1, sizeof *table);
  if (!table) return false;
  table->env = env;
  napi_set_instance_data(env, table, NULL, NULL);
  napi_add_async_cleanup_hook(env, on_thread_end, table, NULL);
  return true;
}

Descriptor *descriptor_adopt(napi_env env, int fd) {
  Table *table = table_of(env);
  if ((size_t)fd >= table->size) {
    size_t size = 2 * (size_t)fd + 16;
    Descriptor **by_fd = realloc(table->by_fd, size * sizeof *by_fd);
    if (!by_fd) return NULL;
    memset(by_fd + table->size, 0, (size - table->size) * sizeof *by_fd);
    table->by_fd = by_fd;
    table->size = size;
  }
  Descriptor *descriptor = calloc(1, sizeof *descriptor);
  if (!descriptor) return NULL;
  descriptor->table = table;
  descriptor->fd = fd;
  return table->by_fd[fd] = descriptor;
}

Descriptor *descriptor_find(napi_env env, int fd) {
  Table *table = table_of(env);
  return fd >= 0 && (size_t)fd < table->size ? table->by_fd[fd] : NULL;
}

int descriptor_watch(Descriptor *descriptor, napi_value callback) {
  napi_env env = descriptor->table->env;
  uv_loop_t *loop;
  napi_value name;
  napi_ref reference;
  if (descriptor->callback || napi_get_uv_event_loop(env, &loop) != napi_ok ||
      napi_create_string_latin1(env, "BROOD", NAPI_AUTO_LENGTH, &name) != napi_ok ||
      napi_create_reference(env, callback, 1, &reference) != napi_ok) {
    return -EINVAL;
  }
  // The callback doubles as the async resource, which carries AsyncLocalStorage values over to it.
  int status = napi_async_init(env, callback, name, &descriptor->context) == napi_ok ? 0 : -EINVAL;
  if (status == 0) status = uv_poll_init(loop, &descriptor->poll, descriptor->fd);
  if (status < 0) {
    if (descriptor->context) napi_async_destroy(env, descriptor->context);
    descriptor->context = NULL;
    napi_delete_reference(env, reference);
    return status;
  }
  descriptor->callback = reference;
  descriptor->poll.data = descriptor;
  descriptor->table->open_polls++;
  descriptor_pause(descriptor, false);
  return 0;
}

void descriptor_pause(Descriptor *descriptor, bool paused) {
  if (!descriptor->callback) return;
  if (paused) uv_poll_stop(&descriptor->poll);
  else uv_poll_start(&descriptor->poll, UV_READABLE, on_readable);
}

void descriptor_forget(Descriptor *descriptor) {
  descriptor->table->by_fd[descriptor->fd] = NULL;
  if (descriptor->callback) uv_close((uv_handle_t *)&descriptor->poll, on_poll_closed);
  else free(descriptor);
}
