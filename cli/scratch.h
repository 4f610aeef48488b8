/* Files in the temporary folder, which are deleted however the command ends. */
#ifndef CLI_SCRATCH_H
#define CLI_SCRATCH_H

#include "tables/bytes/stream.h"

/* `path` is left empty if it fails. */
file_handle open_scratch(buffer *path);

/* An open file outlives its name. An empty path is fine. */
void remove_scratch(buffer *path);

/* Copies the rest of the input into a file, or reports why not. */
bool fill_scratch(file_handle file, stream *input, size_t memory_budget);

#endif
