/* The open files, pipes and consoles of files.h on Windows. paths.c has what takes a name. */
#include "tables/system/files.h"

#include "tables/system/windows/wide.h"

#include <errno.h>
#include <stdio.h>

enum { CONSOLE_UNITS = 4096, CONTROL_Z = 0x1A };

static DWORD one_step(size_t bytes) {
    return bytes < 1 << 24 ? (DWORD)bytes : 1 << 24; /* shares and pipes refuse very large ones */
}

/* The common failures read as they do on other systems. */
const char *last_failure(void) {
    static _Thread_local char text[1024];
    DWORD code = GetLastError();
    switch (code) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
        return strerror(ENOENT);
    case ERROR_ACCESS_DENIED:
        return strerror(EACCES);
    case ERROR_DIRECTORY:
        return strerror(EISDIR);
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
        return strerror(ENOSPC);
    default:
        break;
    }
    wchar_t words[sizeof text / 3];
    DWORD size = FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, NULL,
                                code, 0, words, COUNT_OF(words), NULL);
    while (size > 0 && wcschr(L". \r\n", words[size - 1]))
        size--;
    text[WideCharToMultiByte(CP_UTF8, 0, words, (int)size, text, sizeof text - 1, NULL, NULL)] = 0;
    if (!text[0])
        snprintf(text, sizeof text, "Windows error %lu", code);
    return text;
}

file_handle standard_file(standard_stream which) {
    static const DWORD names[] = {STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE};
    return (file_handle)GetStdHandle(names[which]);
}

file_handle duplicate_file(file_handle file) {
    HANDLE self = GetCurrentProcess(), copy;
    SetLastError(ERROR_INVALID_HANDLE); /* NO_FILE would be taken for this process */
    bool ok = file != NO_FILE &&
              DuplicateHandle(self, (HANDLE)file, self, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS);
    return ok ? (file_handle)copy : NO_FILE;
}

bool close_file(file_handle file) {
    return CloseHandle((HANDLE)file);
}

bool is_terminal(file_handle file) {
    DWORD mode;
    return GetFileType((HANDLE)file) == FILE_TYPE_CHAR && GetConsoleMode((HANDLE)file, &mode);
}

bool enable_escapes(file_handle file) {
    DWORD mode;
    return GetConsoleMode((HANDLE)file, &mode) &&
           SetConsoleMode((HANDLE)file, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

/* Ctrl-Z at the start of a line ends the input. */
static ptrdiff_t read_console(HANDLE console, char *into, size_t room) {
    wchar_t typed[CONSOLE_UNITS + 1];
    DWORD most = room / 3 - 1 < CONSOLE_UNITS ? (DWORD)(room / 3 - 1) : CONSOLE_UNITS, size, more;
    do { /* Ctrl-C cuts a read short, which must not pass for the end */
        SetLastError(ERROR_SUCCESS);
        if (!ReadConsoleW(console, typed, most, &size, NULL))
            return -1;
    } while (size == 0 && GetLastError() == ERROR_OPERATION_ABORTED);
    if (size == 0 || typed[0] == CONTROL_Z)
        return 0;
    if (IS_HIGH_SURROGATE(typed[size - 1]) && ReadConsoleW(console, typed + size, 1, &more, NULL))
        size += more;
    return WideCharToMultiByte(CP_UTF8, 0, typed, (int)size, into, (int)one_step(room), NULL, NULL);
}

ptrdiff_t read_some(file_handle file, char *into, size_t room) {
    if (is_terminal(file))
        return read_console((HANDLE)file, into, room);
    DWORD size;
    do /* an empty write into a pipe is not its end */
        if (!ReadFile((HANDLE)file, into, one_step(room), &size, NULL))
            return GetLastError() == ERROR_BROKEN_PIPE || GetLastError() == ERROR_HANDLE_EOF ? 0
                                                                                             : -1;
    while (size == 0 && PeekNamedPipe((HANDLE)file, NULL, 0, NULL, NULL, NULL));
    return size;
}

bool read_at(file_handle file, uint64_t place, char *into, size_t size) {
    OVERLAPPED from = {.Offset = (DWORD)place, .OffsetHigh = (DWORD)(place >> 32)};
    DWORD filled;
    return ReadFile((HANDLE)file, into, one_step(size), &filled, &from) && filled == size;
}

/* As UTF-16, so that the console's code page does not matter. */
static write_outcome write_console(HANDLE console, span bytes) {
    while (bytes.size > 0) {
        size_t step = bytes.size < CONSOLE_UNITS ? bytes.size : CONSOLE_UNITS;
        for (int back = 0; back < 3 && step < bytes.size && (bytes.start[step] & 0xC0) == 0x80;
             back++)
            step--; /* to the start of a character */
        wchar_t text[CONSOLE_UNITS];
        DWORD size = MultiByteToWideChar(CP_UTF8, 0, bytes.start, (int)step, text, CONSOLE_UNITS);
        for (DWORD done = 0, written; done < size; done += written)
            if (!WriteConsoleW(console, text + done, size - done, &written, NULL))
                return WRITE_FAILED;
        bytes = span_after(bytes, step);
    }
    return WRITTEN;
}

write_outcome write_all(file_handle file, span bytes) {
    if (is_terminal(file))
        return write_console((HANDLE)file, bytes);
    for (DWORD written; bytes.size > 0; bytes = span_after(bytes, written))
        if (!WriteFile((HANDLE)file, bytes.start, one_step(bytes.size), &written, NULL)) {
            DWORD code = GetLastError();
            bool is_closed = code == ERROR_NO_DATA || code == ERROR_BROKEN_PIPE ||
                             code == ERROR_PIPE_NOT_CONNECTED;
            return is_closed ? NO_READER : WRITE_FAILED;
        }
    return WRITTEN;
}

int64_t seek_file(file_handle file, int64_t offset, int origin) {
    DWORD from = origin == SEEK_SET ? FILE_BEGIN : origin == SEEK_CUR ? FILE_CURRENT : FILE_END;
    LARGE_INTEGER step = {.QuadPart = offset}, place;
    return SetFilePointerEx((HANDLE)file, step, &place, from) ? place.QuadPart : -1;
}

/* Some shares give every file the number 0. */
file_facts facts_of_file(file_handle file) {
    BY_HANDLE_FILE_INFORMATION found;
    DWORD type = GetFileType((HANDLE)file);
    if (type != FILE_TYPE_DISK || !GetFileInformationByHandle((HANDLE)file, &found))
        return (file_facts){.exists = type != FILE_TYPE_UNKNOWN};
    uint64_t number = (uint64_t)found.nFileIndexHigh << 32 | found.nFileIndexLow;
    return (file_facts){.exists = true,
                        .is_regular = !(found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY),
                        .is_folder = found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY,
                        .has_identity = number != 0 && number != UINT64_MAX,
                        .size = (uint64_t)found.nFileSizeHigh << 32 | found.nFileSizeLow,
                        .device = found.dwVolumeSerialNumber,
                        .number = number};
}

/* A new file takes its folder's permissions, and replace_file carries over the old file's. */
void inherit_permissions(file_handle file, const file_facts *old) {
    (void)file, (void)old;
}
