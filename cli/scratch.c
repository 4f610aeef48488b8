/* Makes, fills and deletes temporary files. */
#include "scratch.h"

#include "interrupt.h"
#include "system/child.h"

#include <stdlib.h>

file_handle open_scratch(buffer *path) {
    char *folder = temporary_folder();
    buffer_print(path, "%s/nearpair-XXXXXX", folder ? folder : ".");
    free(folder);
    buffer_string(path);
    file_handle file = create_temporary(path->data);
    if (file == NO_FILE)
        path->size = 0;
    return file;
}

void remove_scratch(buffer *path) {
    if (path->size > 0) {
        remove_file(path->data);
        drop_temporary(path->data);
    }
    buffer_free(path);
}

static bool write_to_file(void *file, span bytes) {
    return write_all(*(const file_handle *)file, bytes) == WRITTEN;
}

bool fill_scratch(file_handle file, stream *input, size_t memory_budget) {
    return (file != NO_FILE &&
            copy_stream(input, memory_budget, (byte_sink){write_to_file, &file})) ||
           fail_in(input->log, 0, "cannot copy it to a temporary file: %s", last_failure());
}
