/* The calls of files.h that take a path, on Windows. */
#include "tables/system/files.h"

#include "tables/system/windows/wide.h"

#include <stdio.h>
#include <wchar.h>

enum { ATTEMPTS = 100, PAUSE_MILLISECONDS = 10 };

/* Others may read, write and delete the file meanwhile, as on other systems. */
static file_handle open_path(const char *path, DWORD access, DWORD creation, DWORD flags) {
    wide_text wide;
    if (!widen_path(path, wide))
        return NO_FILE;
    return (file_handle)CreateFileW(wide, access,
                                    FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                                    creation, flags, NULL);
}

static file_handle open_to_ask(const char *path) {
    return open_path(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
}

file_handle open_to_read(const char *path) {
    return open_path(path, GENERIC_READ, OPEN_EXISTING, FILE_FLAG_SEQUENTIAL_SCAN);
}

/* A console tells that it is one only to a handle that may also read. */
file_handle open_device(const char *path) {
    if (facts_of_path(path).is_folder) { /* Windows itself would only deny access */
        SetLastError(ERROR_DIRECTORY);
        return NO_FILE;
    }
    bool is_console = _stricmp(path, "CON") == 0 || _stricmp(path, "CONOUT$") == 0;
    return is_console ? open_path("CONOUT$", GENERIC_READ | GENERIC_WRITE, OPEN_EXISTING, 0)
                      : open_path(path, GENERIC_WRITE, OPEN_EXISTING, 0);
}

file_handle create_unique(char *pattern) {
    static unsigned tried;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        unsigned number =
            (GetCurrentProcessId() * 0x9E3779B1u + GetTickCount() + tried++) & 0xFFFFFF;
        snprintf(pattern + strlen(pattern) - strlen("XXXXXX"), sizeof "XXXXXX", "%06x", number);
        file_handle file = open_path(pattern, GENERIC_READ | GENERIC_WRITE, CREATE_NEW, 0);
        if (file != NO_FILE || GetLastError() != ERROR_FILE_EXISTS)
            return file;
    }
    return NO_FILE;
}

/* Such as NUL, CON or \\.\pipe\name, but not \\.\C:\file. */
static bool names_device(const char *path) {
    wide_text wide;
    return widen_path(path, wide) && wcsncmp(wide, L"\\\\.\\", 4) == 0 && !wcsstr(wide, L":\\");
}

/* A device is not opened to ask, since that would use up a pipe's connection. */
file_facts facts_of_path(const char *path) {
    if (names_device(path))
        return (file_facts){.exists = true};
    file_handle file = open_to_ask(path);
    if (file == NO_FILE)
        return (file_facts){0};
    file_facts facts = facts_of_file(file);
    close_file(file);
    return facts;
}

bool may_write(const char *path) {
    file_handle file = open_path(path, GENERIC_WRITE, OPEN_EXISTING, 0);
    return file != NO_FILE && close_file(file);
}

/* Some file systems, such as RAM disks, cannot say. The path then stays as it is. */
char *real_path(const char *path) {
    file_handle file = open_to_ask(path);
    if (file == NO_FILE)
        return NULL;
    wide_text wide;
    DWORD size = GetFinalPathNameByHandleW((HANDLE)file, wide, WIDE_ROOM, 0);
    close_file(file);
    return size > 0 && size < WIDE_ROOM ? narrow(wide) : strdup(path);
}

size_t folder_size(const char *path) {
    size_t size = strlen(path);
    while (size > 0 && !is_one_of(path[size - 1], "/\\") && !(size == 2 && path[1] == ':'))
        size--;
    return size;
}

/* A virus scanner, or a child that was just killed, may hold a file for a moment. */
static bool is_worth_waiting(int attempt) {
    DWORD code = GetLastError();
    if (attempt == ATTEMPTS || (code != ERROR_SHARING_VIOLATION && code != ERROR_ACCESS_DENIED))
        return false;
    Sleep(PAUSE_MILLISECONDS);
    return true;
}

/* ReplaceFile keeps the old file's permissions and attributes, but needs an old file. */
bool replace_file(const char *source, const char *target) {
    wide_text from, to;
    if (!widen_path(source, from) || !widen_path(target, to))
        return false;
    for (int attempt = 1; !ReplaceFileW(to, from, NULL, 0, NULL, NULL) &&
                          !MoveFileExW(from, to, MOVEFILE_REPLACE_EXISTING);
         attempt++)
        if (!is_worth_waiting(attempt))
            return false;
    return true;
}

void remove_file(const char *path) {
    wide_text wide;
    if (widen_path(path, wide))
        for (int attempt = 1; !DeleteFileW(wide) && is_worth_waiting(attempt); attempt++)
            continue;
}
