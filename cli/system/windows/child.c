/* child.h on Windows. The child is in a job that ends with the command, because pip's and venv's
 * launchers start a further process. */
#include "system/child.h"

#include "system/process.h"
#include "tables/base/buffer.h"
#include "tables/system/windows/wide.h"

#include <stdio.h>
#include <stdlib.h>

const bool CAN_REOPEN_NAMELESS = false;
const char *const SCRIPT_RUNNER = "python";

/* A larger exit status is the code of an exception that nothing caught. */
#define FIRST_EXCEPTION 0xC0000000u

static _Atomic HANDLE job; /* it stays open, since kill_child may run on any thread */
static HANDLE child;

char *path_of_command(void) {
    wide_text path;
    DWORD size = GetModuleFileNameW(NULL, path, WIDE_ROOM);
    return size > 0 && size < WIDE_ROOM ? narrow(path) : NULL;
}

char *temporary_folder(void) {
    wide_text path;
    return narrow(GetTempPathW(WIDE_ROOM, path) > 0 ? path : L".");
}

bool open_pipe(file_handle ends[2]) {
    HANDLE reading, writing;
    if (!CreatePipe(&reading, &writing, NULL, 1 << 20))
        return false;
    ends[0] = (file_handle)reading;
    ends[1] = (file_handle)writing;
    return true;
}

/* Looks beside the command and on PATH, but not in the current folder, as CreateProcess would. It
 * takes only an .exe: a batch file would pass the arguments through a shell. */
static bool find_program(const char *name, wide_text found) {
    char *own = path_of_command(), *path = copy_setting("PATH");
    buffer file = {0}, folders = {0};
    size_t size = strlen(name);
    buffer_print(&file, "%s%s", name,
                 size > 4 && _stricmp(name + size - 4, ".exe") == 0 ? "" : ".exe");
    buffer_print(&folders, "%.*s;%s", own ? (int)folder_size(own) : 0, own ? own : "",
                 path ? path : "");
    wide_text wide_file, wide_folders;
    bool ok = widen(buffer_string(&file), wide_file) &&
              widen(buffer_string(&folders), wide_folders) &&
              SearchPathW(wide_folders, wide_file, NULL, WIDE_ROOM, found, NULL) > 0;
    free(own);
    free(path);
    buffer_free(&file);
    buffer_free(&folders);
    return ok;
}

/* The child's C runtime splits the line again. To it, backslashes are special only before a quote.
 */
static void append_quoted(buffer *line, const char *argument) {
    buffer_append(line, "\"", 1);
    for (size_t run; *argument; argument += run) {
        size_t backslashes = strspn(argument, "\\");
        char next = argument[backslashes];
        buffer_append(line, argument, next == '"' || !next ? backslashes : 0);
        buffer_append(line, "\\", next == '"');
        run = backslashes + (next != 0);
        buffer_append(line, argument, run);
    }
    buffer_append(line, "\" ", 2);
}

static bool join_arguments(const char *const *arguments, wide_text joined) {
    buffer line = {0};
    while (*arguments)
        append_quoted(&line, *arguments++);
    bool ok = widen(buffer_string(&line), joined);
    buffer_free(&line);
    return ok;
}

static HANDLE handed_down(file_handle file) {
    SetHandleInformation((HANDLE)file, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
    return file == NO_FILE ? NULL : (HANDLE)file;
}

static HANDLE open_job(void) {
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags =
                                                       JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE |
                                                       JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION};
    HANDLE made = CreateJobObjectW(NULL, NULL);
    SetInformationJobObject(made, JobObjectExtendedLimitInformation, &limits, sizeof limits);
    return made;
}

static void log_failure(file_handle log, const char *program) {
    buffer line = {0};
    buffer_print(&line, "%s: %s\n", program, last_failure());
    write_all(log, buffer_span(&line));
    buffer_free(&line);
}

bool start_child(const char *const *arguments, const child_files *files) {
    char handles[48];
    snprintf(handles, sizeof handles, "%p %p", handed_down(files->input),
             handed_down(files->answer));
    STARTUPINFOW streams = {.cb = sizeof streams,
                            .dwFlags = STARTF_USESTDHANDLES,
                            .hStdInput = handed_down(files->requests),
                            .hStdOutput = handed_down(files->log),
                            .hStdError = handed_down(files->log)};
    wide_text program, line;
    if (!SetEnvironmentVariableA("NEARPAIR_CONVERTER_HANDLES", handles) ||
        !join_arguments(arguments, line))
        return false;
    PROCESS_INFORMATION started;
    DWORD flags = CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP; /* a new group ignores Ctrl-C */
    bool is_found = find_program(arguments[0], program);
    SetLastError(ERROR_FILE_NOT_FOUND);
    if (!is_found ||
        !CreateProcessW(program, line, NULL, NULL, TRUE, flags, NULL, NULL, &streams, &started)) {
        log_failure(files->log, arguments[0]);
        return true;
    }
    child = started.hProcess;
    job = open_job();
    bool ok = AssignProcessToJobObject(job, child);
    if (ok)
        ResumeThread(started.hThread);
    else
        TerminateProcess(child, EXIT_FAILURE);
    CloseHandle(started.hThread);
    return ok;
}

void kill_child(void) {
    if (job)
        TerminateJobObject(job, EXIT_FAILURE);
}

const char *wait_for_child(void) {
    static char cause[48];
    if (!child)
        return NULL;
    DWORD status = 0;
    WaitForSingleObject(child, INFINITE);
    GetExitCodeProcess(child, &status);
    CloseHandle(child);
    child = NULL;
    snprintf(cause, sizeof cause, "exception 0x%08lX", status);
    return status >= FIRST_EXCEPTION ? cause : NULL;
}
