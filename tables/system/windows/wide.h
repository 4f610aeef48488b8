/* Between UTF-8 and the system's UTF-16. */
#ifndef TABLES_WIDE_H
#define TABLES_WIDE_H

#include <stdbool.h>
#include <windows.h>

/* Holds the longest path, command line or variable that the system allows. It lives on the stack,
 * so that files can be deleted even when memory has run out. */
enum { WIDE_ROOM = 32768 };
typedef wchar_t wide_text[WIDE_ROOM];

bool widen(const char *text, wide_text wide);

/* A full path, in a form that may be longer than MAX_PATH. */
bool widen_path(const char *path, wide_text wide);

/* The caller frees it. NULL if memory has run out. */
char *narrow(const wchar_t *wide);

#endif
