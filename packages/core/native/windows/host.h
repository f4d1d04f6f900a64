// Node's functions are looked up in the running program. Linking to them would tie the addon to the name node.exe.
#pragma once

#include <node_api.h>
#include <stdbool.h>
#include <windows.h>

// uv.h would bring in all of Winsock for these three.
HANDLE uv_get_osfhandle(int fd);
int uv_open_osfhandle(HANDLE handle);
int uv_translate_sys_error(int error);

#define HOST_FUNCTIONS(EACH) \
  EACH(napi_call_threadsafe_function) EACH(napi_create_array) EACH(napi_create_external) EACH(napi_create_int64) \
  EACH(napi_create_string_latin1) EACH(napi_create_threadsafe_function) EACH(napi_define_properties) \
  EACH(napi_get_array_length) EACH(napi_get_cb_info) EACH(napi_get_element) EACH(napi_get_value_external) \
  EACH(napi_get_value_int64) EACH(napi_get_value_string_utf16) EACH(napi_ref_threadsafe_function) \
  EACH(napi_release_threadsafe_function) EACH(napi_set_element) EACH(napi_unref_threadsafe_function) \
  EACH(uv_get_osfhandle) EACH(uv_open_osfhandle) EACH(uv_translate_sys_error)

#define DECLARE(name) __typeof__(name) *name;
static struct { HOST_FUNCTIONS(DECLARE) } host;

static bool host_find(void) {
#define FIND(name) if (!(host.name = (void *)GetProcAddress(GetModuleHandleW(NULL), #name))) return false;
  HOST_FUNCTIONS(FIND)
  return true;
}
