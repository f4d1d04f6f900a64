// Starting a program in a job object. No Node-API here.
#include "launch.h"

#include <stdlib.h>
#include <string.h>

// What the C runtime is told of each descriptor that it inherits.
enum { IS_OPEN = 0x01, IS_PIPE = 0x08, IS_DEVICE = 0x40 };

enum { PIPE_SIZE = 64 * 1024 };

// The child's descriptors, as copies that can be inherited.
typedef struct {
  HANDLE by_descriptor[MOST_SOURCES];
  HANDLE open[MOST_SOURCES];
  size_t open_count;
  bool has_console;  // among them
  // For the C runtime: the count, a byte for each descriptor, and then the handles, with no padding.
  BYTE table[sizeof(uint32_t) + MOST_SOURCES * (1 + sizeof(HANDLE))];
  WORD table_size;
} Heritage;

static bool copy_source(int64_t source, HANDLE *copy) {
  HANDLE self = GetCurrentProcess();
  if (source != SOURCE_NULL) return DuplicateHandle(self, (HANDLE)source, self, copy, 0, TRUE, DUPLICATE_SAME_ACCESS);
  SECURITY_ATTRIBUTES inherited = {.nLength = sizeof inherited, .bInheritHandle = TRUE};
  *copy = CreateFileW(L"NUL", GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE, &inherited,
                      OPEN_EXISTING, 0, NULL);
  return *copy != INVALID_HANDLE_VALUE;
}

static DWORD gather(const Launch *launch, Heritage *heritage) {
  uint32_t count = launch->source_count;
  BYTE *kinds = heritage->table + sizeof count;
  for (uint32_t at = 0; at < count; at++) {
    HANDLE *copy = &heritage->by_descriptor[at];
    *copy = INVALID_HANDLE_VALUE;
    if (launch->sources[at] == SOURCE_CLOSED) continue;
    if (!copy_source(launch->sources[at], copy)) return GetLastError();
    heritage->open[heritage->open_count++] = *copy;
    DWORD type = GetFileType(*copy), mode;
    if (type == FILE_TYPE_CHAR && GetConsoleMode(*copy, &mode)) heritage->has_console = true;
    kinds[at] = IS_OPEN | (type == FILE_TYPE_PIPE ? IS_PIPE : type == FILE_TYPE_DISK ? 0 : IS_DEVICE);
  }
  memcpy(heritage->table, &count, sizeof count);
  memcpy(kinds + count, heritage->by_descriptor, count * sizeof(HANDLE));
  heritage->table_size = (WORD)(sizeof count + count * (1 + sizeof(HANDLE)));
  return 0;
}

static DWORD limit_job(HANDLE job, DWORD limits) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION all = {.BasicLimitInformation.LimitFlags = limits};
  return SetInformationJobObject(job, JobObjectExtendedLimitInformation, &all, sizeof all) ? 0 : GetLastError();
}

// A job that holds a tree allows no breakaway, not even on request: Cygwin and Git's bash ask wherever they may.
// The job in which a Node puts its own children does allow it, but that one nests in ours, where a breakaway stops.
static DWORD limits_for(int flags) {
  // A crash must end the process, and not wait for a click in a dialog.
  return JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION | (flags & ENDS_WITH_US ? JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE : 0) |
         (flags & HOLDS_CHILD_ALONE ? JOB_OBJECT_LIMIT_BREAKAWAY_OK | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK : 0);
}

DWORD spare_job(HANDLE job) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION all;
  if (!QueryInformationJobObject(job, JobObjectExtendedLimitInformation, &all, sizeof all, NULL)) return GetLastError();
  return limit_job(job, all.BasicLimitInformation.LimitFlags & ~(DWORD)JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE);
}

static DWORD create(Launch *launch, Heritage *heritage, LPPROC_THREAD_ATTRIBUTE_LIST attributes, DWORD flags,
                    PROCESS_INFORMATION *created) {
  STARTUPINFOEXW startup = {
      .StartupInfo = {.cb = sizeof startup, .dwFlags = STARTF_USESTDHANDLES,
                      .cbReserved2 = heritage->table_size, .lpReserved2 = heritage->table,
                      .hStdInput = heritage->by_descriptor[0], .hStdOutput = heritage->by_descriptor[1],
                      .hStdError = heritage->by_descriptor[2]},
      .lpAttributeList = attributes,
  };
  flags |= CREATE_UNICODE_ENVIRONMENT | EXTENDED_STARTUPINFO_PRESENT;
  if (launch->flags & NEW_GROUP) flags |= CREATE_NEW_PROCESS_GROUP;
  // Closing a console ends all that share it. So what is to outlive us gets its own, unless it has a stream on ours.
  bool stands_apart = (launch->flags & (NEW_GROUP | ENDS_WITH_US)) == NEW_GROUP && !heritage->has_console;
  // With no console of ours to share, each command would open a window.
  if (stands_apart || GetConsoleCP() == 0) flags |= CREATE_NO_WINDOW;
  // A process cannot start in a directory with a long name, but that may have a short one too.
  size_t length = wcslen(launch->cwd);
  if (length >= MAX_PATH - 1) GetShortPathNameW(launch->cwd, launch->cwd, (DWORD)length + 1);

  bool is_created = CreateProcessW(launch->file, launch->line, NULL, NULL, TRUE, flags, launch->environment,
                                   length > 0 ? launch->cwd : NULL, &startup.StartupInfo, created);
  return is_created ? 0 : GetLastError();
}

// It inherits the listed handles alone, and so none that another thread is giving to another child.
// With no job, it is created suspended.
static DWORD create_in(HANDLE job, Launch *launch, Heritage *heritage, PROCESS_INFORMATION *created) {
  SIZE_T size = 0;
  InitializeProcThreadAttributeList(NULL, 2, 0, &size);
  LPPROC_THREAD_ATTRIBUTE_LIST list = malloc(size);
  if (!list) return ERROR_OUTOFMEMORY;
  bool is_made = InitializeProcThreadAttributeList(list, 2, 0, &size);
  bool is_filled =
      is_made &&
      UpdateProcThreadAttribute(list, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, heritage->open,
                                heritage->open_count * sizeof(HANDLE), NULL, NULL) &&
      (!job || UpdateProcThreadAttribute(list, 0, PROC_THREAD_ATTRIBUTE_JOB_LIST, &job, sizeof job, NULL, NULL));
  DWORD error = is_filled ? create(launch, heritage, list, job ? 0 : CREATE_SUSPENDED, created) : GetLastError();
  if (is_made) DeleteProcThreadAttributeList(list);
  free(list);
  return error;
}

// The process is born in the job, so there is no instant at which it, or our own death, could get ahead of us.
// An app from the Store has a job of its own, and may refuse that. It joins ours before its first instruction.
static DWORD create_in_job(Launch *launch, Heritage *heritage, HANDLE job, HANDLE *process) {
  PROCESS_INFORMATION created;
  DWORD error = create_in(job, launch, heritage, &created);
  bool joins_later = error == ERROR_ACCESS_DENIED || error == ERROR_NOT_SUPPORTED || error == ERROR_INVALID_PARAMETER;
  if (joins_later) error = create_in(NULL, launch, heritage, &created);
  if (error) return error;
  if (joins_later) {
    launch->is_loose = !AssignProcessToJobObject(job, created.hProcess);
    ResumeThread(created.hThread);
  }
  CloseHandle(created.hThread);
  *process = created.hProcess;
  return 0;
}

DWORD launch_child(Launch *launch, HANDLE *process, HANDLE *job) {
  // Nobody inherits this handle, so it closes when we end, in whatever way.
  *job = CreateJobObjectW(NULL, NULL);
  if (!*job) return GetLastError();
  Heritage heritage = {0};
  DWORD error = limit_job(*job, limits_for(launch->flags));
  if (!error) error = gather(launch, &heritage);
  if (!error) error = create_in_job(launch, &heritage, *job, process);
  for (size_t at = 0; at < heritage.open_count; at++) CloseHandle(heritage.open[at]);
  if (error) CloseHandle(*job);
  return error;
}

// A pipe with no name cannot be read without blocking. This one has a single instance, which we take at once.
DWORD make_pipe(int use, HANDLE *ours, HANDLE *theirs) {
  static LONG count;
  LARGE_INTEGER time;
  QueryPerformanceCounter(&time);
  uint32_t parts[] = {GetCurrentProcessId(), (uint32_t)InterlockedIncrement(&count), time.LowPart};
  WCHAR name[64] = L"\\\\.\\pipe\\brood-";
  WCHAR *end = name + wcslen(name);
  for (int at = 0; at < 24; at++) *end++ = L"0123456789abcdef"[parts[at / 8] >> (at % 8 * 4) & 15];

  // Either end may ask how full the pipe is, or set its mode, which takes more rights than its direction does.
  DWORD our_access = use & CHILD_READS ? PIPE_ACCESS_DUPLEX : PIPE_ACCESS_INBOUND;
  DWORD their_access = (use & CHILD_READS ? GENERIC_READ : FILE_READ_ATTRIBUTES) |
                       (use & CHILD_WRITES ? GENERIC_WRITE : FILE_WRITE_ATTRIBUTES);
  *ours = CreateNamedPipeW(name, our_access | FILE_FLAG_OVERLAPPED | FILE_FLAG_FIRST_PIPE_INSTANCE,
                           PIPE_TYPE_BYTE | PIPE_REJECT_REMOTE_CLIENTS, 1, PIPE_SIZE, PIPE_SIZE, 0, NULL);
  if (*ours == INVALID_HANDLE_VALUE) return GetLastError();
  *theirs = CreateFileW(name, their_access, 0, NULL, OPEN_EXISTING, 0, NULL);
  if (*theirs != INVALID_HANDLE_VALUE) return 0;
  DWORD error = GetLastError();
  CloseHandle(*ours);
  return error;
}
