/* Starts a job that writes, feeds it, and waits for its end. */
#include "write/handover.h"

#include "messages.h"
#include "scratch.h"

#include <stdio.h>

enum { COPY_BYTES = 1 << 16 };

static bool begin_job(handover *self, const read_options *options, const output *out, stream *input,
                      const char *job, const char *title, buffer *request) {
    self->log = (report){out->name, general_log.say, general_log.show_progress, false};
    buffer_print(&self->need, "it is to be %s", title);
    buffer_print(request, "job=%s%ctarget=%s%c", job, 0, out->name, 0);
    return begin_exchange(&self->link, &self->log, options, input, buffer_string(&self->need),
                          request);
}

bool check_writer(const read_options *options, const output *out, const char *job,
                  const char *title) {
    handover self = {0};
    buffer request = {0};
    buffer_print(&request, "only_checks=1%c", 0);
    bool ok = begin_job(&self, options, out, NULL, job, title, &request) && handover_finish(&self);
    handover_close(&self);
    return ok;
}

bool handover_begin(handover *self, const read_options *options, output *out, stream *input,
                    const char *job, const char *title, buffer *request) {
    *self = (handover){.out = out};
    if (!out->target && (self->scratch = open_scratch(&self->scratch_path)) == NO_FILE) {
        buffer_free(request);
        return fail("%s: cannot make a temporary file for it: %s", out->name, last_failure());
    }
    buffer_print(request, "path=%s%c", out->target ? out->temporary.data : self->scratch_path.data,
                 0);
    return begin_job(self, options, out, input, job, title, request);
}

bool handover_send(handover *self, record_tag tag, span bytes) {
    if (self->log.has_failed || send_record(&self->link, tag, bytes.start, bytes.size))
        return !self->log.has_failed;
    next_record(&self->link);
    return fail_protocol(&self->link);
}

bool handover_finish(handover *self) {
    if (next_record(&self->link) != TAG_END)
        return fail_protocol(&self->link);
    char bytes[COPY_BYTES];
    ptrdiff_t size = 0;
    while (self->scratch_path.size > 0 &&
           (size = read_some(self->scratch, bytes, sizeof bytes)) > 0)
        if (!output_write(self->out, (span){bytes, (size_t)size}))
            break;
    return size >= 0 ||
           fail_in(&self->log, 0, "cannot read its temporary file: %s", last_failure());
}

void handover_close(handover *self) {
    stream_close(&self->link.link);
    if (self->scratch_path.size > 0)
        close_file(self->scratch);
    remove_scratch(&self->scratch_path);
    buffer_free(&self->need);
    *self = (handover){0};
}
