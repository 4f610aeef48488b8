/* Messages on standard error, and the exit status that they decide. */
#ifndef CLI_MESSAGES_H
#define CLI_MESSAGES_H

#include "tables/base/report.h"

enum { STATUS_DONE = 0, STATUS_FAILED = 1, STATUS_USAGE = 2 };

int exit_status(void);

/* Drops the facts from now on. */
void be_quiet(void);

/* For what concerns no one file, and for each of the two inputs, which need their names. In the
 * second's messages, an option is spelled as that file's own flag if it has one. */
extern report general_log, input_logs[2];

/* Each of the first two is false, for `return fail(...)`. */
#define fail(...) fail_in(&general_log, 0, __VA_ARGS__)
#define fail_usage(...) fail_misuse(&general_log, __VA_ARGS__)
#define note(...) note_in(&general_log, __VA_ARGS__)

/* Only for an answer that is right whatever was meant. --quiet does not drop it. `file` may be
 * NULL. */
void warn(const char *file, const char *text);

#endif
