/* Writes to a temporary file beside the target, and renames it at the end. */
#include "write/output.h"

#include "interrupt.h"
#include "messages.h"
#include "progress.h"

#include <stdlib.h>
#include <string.h>

static bool is_standard(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

static file_facts identify(const char *path, standard_stream standard) {
    return is_standard(path) ? facts_of_file(standard_file(standard)) : facts_of_path(path);
}

static bool is_same_file(file_facts a, file_facts b) {
    return a.has_identity && b.has_identity && a.device == b.device && a.number == b.number;
}

bool would_overwrite(const char *path, const char *other) {
    file_facts written = identify(path, STANDARD_OUTPUT);
    return written.is_regular && is_same_file(written, identify(other, STANDARD_INPUT));
}

static bool cannot_write(const output *out) {
    return fail("%s: cannot write it: %s", out->name, last_failure());
}

static bool open_temporary(output *out, const char *path, const file_facts *old) {
    if (old->exists && !may_write(path))
        return cannot_write(out);
    /* Through a symbolic link it is the file that is replaced, not the link. */
    out->target = old->exists ? real_path(path) : strdup(path);
    if (!out->target)
        return cannot_write(out);
    buffer_print(&out->temporary, "%.*s.nearpair-XXXXXX", (int)folder_size(out->target),
                 out->target);
    buffer_string(&out->temporary);
    out->file = create_temporary(out->temporary.data);
    out->is_open = out->file != NO_FILE;
    if (!out->is_open)
        return cannot_write(out);
    inherit_permissions(out->file, old);
    return true;
}

bool output_open(output *out, const char *path) {
    *out = (output){.name = is_standard(path) ? "standard output" : path};
    file_facts old = identify(path, STANDARD_OUTPUT);
    if (is_standard(path) || is_same_file(old, identify(NULL, STANDARD_OUTPUT)))
        out->file = duplicate_file(standard_file(STANDARD_OUTPUT));
    else if (old.exists && !old.is_regular) /* a device or a pipe cannot be replaced */
        out->file = open_device(path);
    else
        return open_temporary(out, path, &old);
    out->is_open = out->file != NO_FILE;
    if (!out->is_open)
        return cannot_write(out);
    out->is_terminal = is_terminal(out->file);
    return true;
}

bool output_write(output *out, span bytes) {
    if (out->is_terminal)
        progress_enable(false);
    write_outcome outcome = out->has_no_reader ? NO_READER : write_all(out->file, bytes);
    out->has_no_reader = outcome == NO_READER;
    return outcome == WRITE_FAILED ? cannot_write(out) : outcome == WRITTEN;
}

void output_close(output *out) {
    if (out->is_open && !close_file(out->file))
        cannot_write(out);
    if (out->is_open && out->target) {
        if (exit_status() == STATUS_DONE && out->is_unwanted)
            remove_file(out->name);
        else if (exit_status() == STATUS_DONE && !replace_file(out->temporary.data, out->target))
            cannot_write(out);
        if (exit_status() != STATUS_DONE || out->is_unwanted)
            remove_file(out->temporary.data);
        drop_temporary(out->temporary.data);
    }
    free(out->target);
    buffer_free(&out->temporary);
    *out = (output){0};
}
