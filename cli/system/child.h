/* Runs one other program at a time, with no shell. python/nearpair/formats/system.py is its side.
 */
#ifndef CLI_CHILD_H
#define CLI_CHILD_H

#include "tables/system/files.h"

/* Whether the child can open a file anew from its handle alone, as on Linux. Elsewhere it looks up
 * the file's name, so the file must have one. */
extern const bool CAN_REOPEN_NAMELESS;

/* What runs a Python script, or NULL where the script's own first line says. */
extern const char *const SCRIPT_RUNNER;

/* The caller frees each. The first is NULL if it cannot be found. */
char *path_of_command(void);
char *temporary_folder(void);

/* The reading end comes first. */
bool open_pipe(file_handle ends[2]);

/* `requests` is the child's standard input, and `log` takes all that it prints. `log` and `input`
 * may be NO_FILE. */
typedef struct child_files {
    file_handle requests, log, input, answer;
} child_files;

/* The arguments end with NULL. A program that is not found counts as a child that says so in its
 * log and ends. The child ignores Ctrl-C. */
bool start_child(const char *const *arguments, const child_files *files);

/* Safe in a signal handler, and when there is no child. */
void kill_child(void);

/* NULL, or the cause if the child crashed or was killed. */
const char *wait_for_child(void);

#endif
