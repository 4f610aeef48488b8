/* This process: its ending, its clock, its settings and its memory. On Windows, this is also where
 * it starts, so that main gets its arguments as UTF-8. */
#ifndef CLI_PROCESS_H
#define CLI_PROCESS_H

#include <stddef.h>
#include <stdint.h>

/* Sends Ctrl-C and other requests to end to `handler`, with a positive number for the cause. It
 * runs as a signal handler, or on Windows on a thread of its own. */
void catch_endings(void (*handler)(int cause));

/* Ends as if the request had not been caught. */
_Noreturn void end_uncaught(int cause);

double clock_seconds(void);

/* A copy of an environment variable, which the caller frees, or NULL if it is unset or empty. */
char *copy_setting(const char *name);

/* A hint for a large block from malloc. */
void prefer_huge_pages(char *memory, size_t bytes);

/* How many of a terminal's cells a character takes. Call the first before any thread starts. */
void load_character_widths(void);
size_t character_width(uint32_t character);

#endif
