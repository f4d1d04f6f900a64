// The functions that src/engine/windows/addon.ts declares. Each converts its arguments and makes a system call.
#include <stdlib.h>

#include "host.h"
#include "launch.h"

// It lives as long as `on_exit`, which Node also ends when the thread does.
typedef struct {
  HANDLE process, job, wait;
  napi_threadsafe_function on_exit;
} Child;

#define ARGUMENTS(count) \
  napi_value args[count]; \
  host.napi_get_cb_info(env, info, &(size_t){count}, args, NULL, NULL)

#define CHILD_ARGUMENTS(count) \
  ARGUMENTS(count); \
  Child *child; \
  if (host.napi_get_value_external(env, args[0], (void **)&child) != napi_ok) return NULL

#define NUMBERS(...) numbers(env, (int64_t[]){__VA_ARGS__}, sizeof(int64_t[]){__VA_ARGS__} / sizeof(int64_t))

static int64_t integer(napi_env env, napi_value value) {
  int64_t result = -1;
  host.napi_get_value_int64(env, value, &result);
  return result;
}

static napi_value number(napi_env env, int64_t value) {
  napi_value result = NULL;
  host.napi_create_int64(env, value, &result);
  return result;
}

static napi_value numbers(napi_env env, const int64_t *values, size_t count) {
  napi_value array = NULL;
  host.napi_create_array(env, &array);
  for (uint32_t at = 0; at < count; at++) host.napi_set_element(env, array, at, number(env, values[at]));
  return array;
}

static napi_value failure(napi_env env, DWORD error) { return number(env, host.uv_translate_sys_error((int)error)); }

// Memory for free(), or NULL. Two NULs follow the text.
static WCHAR *string(napi_env env, napi_value value) {
  size_t length;
  if (host.napi_get_value_string_utf16(env, value, NULL, 0, &length) != napi_ok) return NULL;
  WCHAR *text = calloc(length + 2, sizeof *text);
  if (text) host.napi_get_value_string_utf16(env, value, (char16_t *)text, length + 1, NULL);
  return text;
}

// On a thread of the system's.
static void CALLBACK on_process_end(void *child, BOOLEAN timed_out) {
  (void)timed_out;
  host.napi_call_threadsafe_function(((Child *)child)->on_exit, NULL, napi_tsfn_nonblocking);
}

// If a Worker ends before its command, closing the job here is what stops the tree.
static void free_child(napi_env env, void *data, void *hint) {
  (void)env, (void)hint;
  Child *child = data;
  if (child->wait) UnregisterWaitEx(child->wait, INVALID_HANDLE_VALUE);  // waits for a callback that is under way
  if (child->process) CloseHandle(child->process);
  if (child->job) CloseHandle(child->job);
  free(child);
}

static Child *new_child(napi_env env, napi_value on_exit) {
  Child *child = calloc(1, sizeof *child);
  napi_value name;
  if (child && host.napi_create_string_latin1(env, "BROOD", NAPI_AUTO_LENGTH, &name) == napi_ok &&
      host.napi_create_threadsafe_function(env, on_exit, NULL, name, 0, 1, child, free_child, NULL, NULL,
                                           &child->on_exit) == napi_ok) {
    return child;
  }
  free(child);
  return NULL;
}

static DWORD start_watched(Launch *launch, Child *child) {
  HANDLE process, job, wait;
  DWORD error = launch_child(launch, &process, &job);
  if (error) return error;
  child->process = process;
  child->job = job;
  if (RegisterWaitForSingleObject(&wait, process, on_process_end, child, INFINITE,
                                  WT_EXECUTEINWAITTHREAD | WT_EXECUTEONLYONCE)) {
    child->wait = wait;
    return 0;
  }
  error = GetLastError();
  TerminateJobObject(job, 1);
  TerminateProcess(process, 1);
  return error;
}

static napi_value js_launch(napi_env env, napi_callback_info info) {
  ARGUMENTS(7);
  Launch launch = {0};
  host.napi_get_array_length(env, args[4], &launch.source_count);
  if (launch.source_count < 3 || launch.source_count > MOST_SOURCES) return failure(env, ERROR_NOT_SUPPORTED);
  for (uint32_t at = 0; at < launch.source_count; at++) {
    napi_value source = NULL;
    host.napi_get_element(env, args[4], at, &source);
    launch.sources[at] = integer(env, source);
  }
  launch.flags = (int)integer(env, args[5]);

  WCHAR **texts[] = {&launch.file, &launch.line, &launch.environment, &launch.cwd};
  Child *child = new_child(env, args[6]);
  DWORD error = child ? 0 : ERROR_OUTOFMEMORY;
  for (int at = 0; at < 4; at++) {
    if (!(*texts[at] = string(env, args[at]))) error = ERROR_OUTOFMEMORY;
  }
  if (!error) error = start_watched(&launch, child);
  for (int at = 0; at < 4; at++) free(*texts[at]);
  if (error) {
    if (child) host.napi_release_threadsafe_function(child->on_exit, napi_tsfn_release);
    return failure(env, error);
  }
  napi_value result = NUMBERS(GetProcessId(child->process), launch.is_loose), external = NULL;
  host.napi_create_external(env, child, NULL, NULL, &external);
  host.napi_set_element(env, result, 2, external);
  return result;
}

static napi_value js_status(napi_env env, napi_callback_info info) {
  CHILD_ARGUMENTS(1);
  DWORD code = 1;
  JOBOBJECT_BASIC_ACCOUNTING_INFORMATION times = {0};
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION memory = {0};
  GetExitCodeProcess(child->process, &code);
  QueryInformationJobObject(child->job, JobObjectBasicAccountingInformation, &times, sizeof times, NULL);
  QueryInformationJobObject(child->job, JobObjectExtendedLimitInformation, &memory, sizeof memory, NULL);
  return NUMBERS(code, times.TotalUserTime.QuadPart / 10, times.TotalKernelTime.QuadPart / 10,
                 (int64_t)memory.PeakProcessMemoryUsed);
}

static napi_value js_members(napi_env env, napi_callback_info info) {
  enum { MOST = 256 };
  CHILD_ARGUMENTS(1);
  union {
    JOBOBJECT_BASIC_PROCESS_ID_LIST list;
    int64_t words[1 + MOST];  // the two counts, and then the pids
  } found = {.words = {0}};
  // With more than fit it fails, having listed the first of them.
  QueryInformationJobObject(child->job, JobObjectBasicProcessIdList, &found, sizeof found, NULL);
  return numbers(env, found.words + 1, min(found.list.NumberOfProcessIdsInList, MOST));
}

static napi_value js_terminate(napi_env env, napi_callback_info info) {
  CHILD_ARGUMENTS(2);
  if (integer(env, args[1])) TerminateJobObject(child->job, 1);
  TerminateProcess(child->process, 1);
  return NULL;
}

static napi_value js_keep_alive(napi_env env, napi_callback_info info) {
  CHILD_ARGUMENTS(2);
  if (integer(env, args[1])) host.napi_ref_threadsafe_function(env, child->on_exit);
  else host.napi_unref_threadsafe_function(env, child->on_exit);
  return NULL;
}

static napi_value js_release(napi_env env, napi_callback_info info) {
  CHILD_ARGUMENTS(1);
  spare_job(child->job);
  host.napi_release_threadsafe_function(child->on_exit, napi_tsfn_release);
  return NULL;
}

static napi_value js_pipe(napi_env env, napi_callback_info info) {
  ARGUMENTS(1);
  HANDLE ours, theirs;
  DWORD error = make_pipe((int)integer(env, args[0]), &ours, &theirs);
  return error ? failure(env, error) : NUMBERS((int64_t)ours, (int64_t)theirs);
}

static napi_value js_close(napi_env env, napi_callback_info info) {
  ARGUMENTS(1);
  CloseHandle((HANDLE)integer(env, args[0]));
  return NULL;
}

// Node has a C runtime of its own, so only its libuv can go between its descriptors and handles.
static napi_value js_handle_of(napi_env env, napi_callback_info info) {
  ARGUMENTS(1);
  int64_t handle = (int64_t)host.uv_get_osfhandle((int)integer(env, args[0]));
  return handle > 0 ? number(env, handle) : failure(env, ERROR_INVALID_HANDLE);
}

static napi_value js_descriptor_for(napi_env env, napi_callback_info info) {
  ARGUMENTS(1);
  int fd = host.uv_open_osfhandle((HANDLE)integer(env, args[0]));
  return fd >= 0 ? number(env, fd) : failure(env, ERROR_TOO_MANY_OPEN_FILES);
}

static napi_value js_restrictions(napi_env env, napi_callback_info info) {
  (void)info;
  JOBOBJECT_BASIC_UI_RESTRICTIONS ours = {0};
  QueryInformationJobObject(NULL, JobObjectBasicUIRestrictions, &ours, sizeof ours, NULL);
  return number(env, ours.UIRestrictionsClass);
}

NAPI_MODULE_INIT() {
  if (!host_find()) return exports;
#define FUNCTION(name, function) {name, NULL, function, NULL, NULL, NULL, napi_default, NULL}
  napi_property_descriptor functions[] = {
      FUNCTION("launch", js_launch),        FUNCTION("status", js_status),   FUNCTION("members", js_members),
      FUNCTION("terminate", js_terminate),  FUNCTION("release", js_release), FUNCTION("keepAlive", js_keep_alive),
      FUNCTION("pipe", js_pipe),            FUNCTION("close", js_close),     FUNCTION("handleOf", js_handle_of),
      FUNCTION("descriptorFor", js_descriptor_for), FUNCTION("restrictions", js_restrictions),
  };
  host.napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}
