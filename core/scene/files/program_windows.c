#include "scene/files/program.h"

#ifdef _WIN32

#include "base/text.h"

#include <stdio.h>
#include <string.h>
#include <wchar.h>
#include <windows.h>

enum { POLL_MS = 10, MEGABYTE = 1 << 20, LONGEST_COMMAND = 4 * QS_LONGEST_PATH };

static bool widen(const char *text, wchar_t *wide, int size)
{
    return MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, size) > 0;
}

static bool narrow(const wchar_t *wide, char *path)
{
    return WideCharToMultiByte(CP_UTF8, 0, wide, -1, path, QS_LONGEST_PATH, NULL, NULL) > 0;
}

bool qs_program_find(const char *name, char path[QS_LONGEST_PATH])
{
    wchar_t folders[LONGEST_COMMAND], wide[MAX_PATH], found[MAX_PATH];
    DWORD length = GetEnvironmentVariableW(L"PATH", folders, LONGEST_COMMAND);
    if (length == 0 || length >= LONGEST_COMMAND || !widen(name, wide, MAX_PATH))
        return false;
    length = SearchPathW(folders, wide, L".exe", MAX_PATH, found, NULL);
    return length > 0 && length < MAX_PATH && narrow(found, path);
}

/* No file's name holds a quotation mark or ends in a backslash, so nothing needs escaping. */
static bool quote_all(const char *const *arguments, wchar_t *command)
{
    char text[LONGEST_COMMAND] = "";
    for (; *arguments; arguments++) {
        size_t length = strlen(*arguments);
        if (strchr(*arguments, '"') || (length > 0 && (*arguments)[length - 1] == '\\'))
            return false;
        qs_text_append(text, sizeof text, "%s\"%s\"", text[0] ? " " : "", *arguments);
    }
    return strlen(text) + 1 < sizeof text && widen(text, command, LONGEST_COMMAND);
}

static bool start_suspended(const char *const *arguments, const char *log_path,
                            PROCESS_INFORMATION *child)
{
    wchar_t command[LONGEST_COMMAND], program[QS_LONGEST_PATH], log_name[QS_LONGEST_PATH];
    if (!quote_all(arguments, command) || !widen(arguments[0], program, QS_LONGEST_PATH) ||
        !widen(log_path, log_name, QS_LONGEST_PATH))
        return false;
    SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
    HANDLE printed = CreateFileW(log_name, GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_DELETE,
                                 &inherited, CREATE_ALWAYS, FILE_ATTRIBUTE_NORMAL, NULL);
    if (printed == INVALID_HANDLE_VALUE)
        return false;
    STARTUPINFOW start = {.cb = sizeof start,
                          .dwFlags = STARTF_USESTDHANDLES,
                          .hStdOutput = printed,
                          .hStdError = printed};
    DWORD flags = CREATE_SUSPENDED | CREATE_NO_WINDOW | BELOW_NORMAL_PRIORITY_CLASS;
    bool ok = CreateProcessW(program, command, NULL, NULL, TRUE, flags, NULL, NULL, &start, child);
    CloseHandle(printed);
    return ok;
}

static bool watch(HANDLE process, qs_program_limits limits, qs_task *task, qs_error *error)
{
    DWORD start_ms = GetTickCount(), status = 0;
    while (WaitForSingleObject(process, POLL_MS) == WAIT_TIMEOUT)
        if (!qs_program_may_go_on(limits, (GetTickCount() - start_ms) / 1000.0, 0, task, error)) {
            TerminateProcess(process, 1);
            WaitForSingleObject(process, INFINITE);
            return false;
        }
    GetExitCodeProcess(process, &status);
    return status >> 28 != 0xc || qs_fail(error, "it crashed");
}

/* The job refuses memory past the limit, shows no dialog at a crash, and ends with the host. */
bool qs_program_run(const char *const *arguments, const char *log_path, qs_program_limits limits,
                    qs_task *task, qs_error *error)
{
    PROCESS_INFORMATION child;
    if (!start_suspended(arguments, log_path, &child))
        return qs_fail(error, "it could not be started");
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION rules = {
        .BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_PROCESS_MEMORY |
                                            JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE |
                                            JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION,
        .ProcessMemoryLimit = (SIZE_T)limits.memory_mb * MEGABYTE};
    HANDLE job = CreateJobObjectW(NULL, NULL);
    bool ok =
        job &&
        SetInformationJobObject(job, JobObjectExtendedLimitInformation, &rules, sizeof rules) &&
        AssignProcessToJobObject(job, child.hProcess);
    if (ok) {
        ResumeThread(child.hThread);
        ok = watch(child.hProcess, limits, task, error);
    } else {
        TerminateProcess(child.hProcess, 1);
        qs_error_set(error, "its memory could not be limited");
    }
    CloseHandle(child.hThread);
    CloseHandle(child.hProcess);
    if (job)
        CloseHandle(job);
    return ok;
}

bool qs_scratch_make(char path[QS_LONGEST_PATH], qs_error *error)
{
    wchar_t folder[MAX_PATH + 1], wide[QS_LONGEST_PATH];
    char parent[QS_LONGEST_PATH];
    bool has_parent = GetTempPathW(MAX_PATH + 1, folder) && narrow(folder, parent);
    for (int attempt = 0; has_parent && attempt < 1000; attempt++) {
        snprintf(path, QS_LONGEST_PATH, "%.1000sqspace-%lu-%d", parent, GetCurrentThreadId(),
                 attempt);
        if (widen(path, wide, QS_LONGEST_PATH) && CreateDirectoryW(wide, NULL))
            return true;
    }
    return qs_fail(error, "no temporary folder can be made");
}

void qs_scratch_remove(const char *path)
{
    wchar_t wide[QS_LONGEST_PATH + MAX_PATH + 2];
    if (!widen(path, wide, QS_LONGEST_PATH))
        return;
    wchar_t *end = wide + wcslen(wide);
    WIN32_FIND_DATAW entry;
    wcscpy(end, L"\\*");
    HANDLE search = FindFirstFileW(wide, &entry);
    if (search != INVALID_HANDLE_VALUE) {
        do {
            wcscpy(end + 1, entry.cFileName);
            DeleteFileW(wide);
        } while (FindNextFileW(search, &entry));
        FindClose(search);
    }
    *end = L'\0';
    RemoveDirectoryW(wide);
}

#endif
