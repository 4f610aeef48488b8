/* Where results go: standard output, or a file that is replaced only once it is complete. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "tables/base/buffer.h"
#include "tables/system/files.h"

typedef struct output {
    const char *name;
    file_handle file;
    bool is_open, is_terminal;
    bool has_no_reader; /* a pipe was closed, which is not a failure */
    bool is_unwanted;   /* on success, neither it nor the file that it replaces is kept */
    char *target;       /* the file to replace, and the one being written; or neither */
    buffer temporary;
} output;

/* NULL and "-" mean standard output. */
bool output_open(output *out, const char *path);

/* False when nothing more should be written. */
bool output_write(output *out, span bytes);

/* Keeps the file if nothing has failed, and deletes it otherwise. A zeroed struct is fine. */
void output_close(output *out);

/* Whether writing to `path` would overwrite the file `other`, where "-" is standard input. */
bool would_overwrite(const char *path, const char *other);

#endif
