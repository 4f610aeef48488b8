/* Converts text and paths. */
#include "tables/system/windows/wide.h"

#include <stdlib.h>
#include <wchar.h>

bool widen(const char *text, wide_text wide) {
    return MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, WIDE_ROOM) > 0;
}

/* The prefix \\?\ lifts the limit, but also stops the system from tidying the path. */
bool widen_path(const char *path, wide_text wide) {
    enum { PREFIX_ROOM = 8 };
    wide_text full;
    DWORD size = widen(path, wide) ? GetFullPathNameW(wide, WIDE_ROOM, full, NULL) : 0;
    if (size == 0 || size >= WIDE_ROOM - PREFIX_ROOM) {
        SetLastError(*path ? ERROR_INVALID_NAME : ERROR_FILE_NOT_FOUND);
        return false;
    }
    bool is_prefixed = wcsncmp(full, L"\\\\?\\", 4) == 0 || wcsncmp(full, L"\\\\.\\", 4) == 0;
    bool needs_prefix = size >= MAX_PATH && !is_prefixed, is_share = full[0] == L'\\';
    const wchar_t *prefix = !needs_prefix ? L"" : is_share ? L"\\\\?\\UNC" : L"\\\\?\\";
    size_t dropped = needs_prefix && is_share;
    wmemcpy(wide, prefix, wcslen(prefix));
    wmemcpy(wide + wcslen(prefix), full + dropped, size + 1 - dropped);
    return true;
}

char *narrow(const wchar_t *wide) {
    int size = WideCharToMultiByte(CP_UTF8, 0, wide, -1, NULL, 0, NULL, NULL);
    char *text = malloc((size_t)size);
    if (text)
        WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, size, NULL, NULL);
    return text;
}
