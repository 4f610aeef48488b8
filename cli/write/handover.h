/* Has the converter write an output. It writes a temporary file, so `output`'s promises hold. */
#ifndef CLI_HANDOVER_H
#define CLI_HANDOVER_H

#include "tables/converter/answer.h"
#include "write/output.h"

/* A zeroed struct is fine to close. It must not move. */
typedef struct handover {
    exchange link;
    report log;
    output *out;
    buffer need, scratch_path; /* which stands in for an output that is no file */
    file_handle scratch;
} handover;

/* Says at once if the job's library is missing. `title` is what it writes. */
bool check_writer(const read_options *options, const output *out, const char *job,
                  const char *title);

/* `request` has the job's own entries, and is freed. `input` may be NULL. */
bool handover_begin(handover *self, const read_options *options, output *out, stream *input,
                    const char *job, const char *title, buffer *request);

/* False after a failure, which has been reported. */
bool handover_send(handover *self, record_tag tag, span bytes);

/* Waits until all is written. */
bool handover_finish(handover *self);

void handover_close(handover *self);

#endif
