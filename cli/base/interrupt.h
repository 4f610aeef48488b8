/* Ending early, on Ctrl-C or another signal, without leaving a half-written file behind. */
#ifndef CLI_INTERRUPT_H
#define CLI_INTERRUPT_H

#include <stdbool.h>

/* SIGINT, SIGTERM and SIGHUP still end the command, after it has deleted its unfinished files. */
void catch_signals(void);

/* While deferred, a signal is only recorded, so that a query can cancel itself. Otherwise it ends
 * the command at once, as does one that is waiting when the deferral ends. */
void defer_signals(bool deferred);
bool is_interrupted(void);

/* Files to delete if the command is abandoned. `path` must last until it is dropped. */
void add_temporary(const char *path);
void drop_temporary(const char *path);

_Noreturn void abandon(int status);

#endif
