/* A progress bar on standard error, drawn on a terminal once the command has run for a second. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>

void progress_enable(bool enabled);

/* `fraction` runs from 0 to 1, or is negative when the end is unknown. One thread at a time. */
void progress_show(const char *phase, double fraction);

/* Safe in a signal handler. */
void progress_clear(void);

#endif
