/* Ending early, on Ctrl-C or another signal, without leaving a half-written file behind. */
#ifndef CLI_INTERRUPT_H
#define CLI_INTERRUPT_H

#include "tables/system/files.h"

/* Ctrl-C and the like still end the command, after it has deleted its unfinished files. */
void catch_signals(void);

/* While deferred, a signal is only recorded, so that a query can cancel itself. Otherwise it ends
 * the command at once, as does one that is waiting when the deferral ends. */
void defer_signals(bool deferred);
bool is_interrupted(void);

/* A handler may run on another thread. This keeps its clean-up from being taken for a failure. */
void end_if_interrupted(void);

/* As create_unique, for a file that is deleted if the command is abandoned. `pattern` becomes its
 * path, and must last until it is dropped. */
file_handle create_temporary(char *pattern);
void drop_temporary(const char *path);

#endif
