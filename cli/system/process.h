/* This process: its start, its ending and its settings. On Windows, this is also where
 * it starts, so that main gets its arguments as UTF-8. */
#ifndef CLI_PROCESS_H
#define CLI_PROCESS_H

#include <stddef.h>
#include <stdint.h>

/* A standard stream that is closed must not pass its number to the next file that is opened. */
void reserve_standard_files(void);

/* Sends Ctrl-C and other requests to end to `handler`, with a positive number for the cause. It
 * runs as a signal handler, or on Windows on a thread of its own. */
void catch_endings(void (*handler)(int cause));

/* Ends as if the request had not been caught. */
_Noreturn void end_uncaught(int cause);

/* A copy of an environment variable, which the caller frees, or NULL if it is unset or empty. */
char *copy_setting(const char *name);

/* How many of a terminal's cells a character takes. Call the first before any thread starts. */
void load_character_widths(void);
size_t character_width(uint32_t character);

#endif
