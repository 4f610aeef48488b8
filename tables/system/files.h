/* Files, pipes and terminals. Paths and a terminal's text are UTF-8, and all else is plain bytes.
 * Like the other headers here, this is provided by both posix/ and windows/. */
#ifndef TABLES_FILES_H
#define TABLES_FILES_H

#include "tables/base/text.h"

typedef intptr_t file_handle;
#define NO_FILE ((file_handle)-1)

/* Why this thread's last call here failed. */
const char *last_failure(void);

typedef enum standard_stream { STANDARD_INPUT, STANDARD_OUTPUT, STANDARD_ERROR } standard_stream;
file_handle standard_file(standard_stream which);

file_handle open_to_read(const char *path);
file_handle open_device(const char *path); /* or a named pipe, for writing */
file_handle duplicate_file(file_handle file);
bool close_file(file_handle file);

/* Creates a file under a new name, which it makes from the "XXXXXX" that ends `pattern`. */
file_handle create_unique(char *pattern);

/* 0 at the end, and negative after a failure. */
ptrdiff_t read_some(file_handle file, char *into, size_t room);

/* Whether it could fill `into` from this place in a regular file. Threads may call it together. It
 * may move the file's position. */
bool read_at(file_handle file, uint64_t place, char *into, size_t size);

/* Safe in a signal handler. */
typedef enum write_outcome { WRITTEN, NO_READER, WRITE_FAILED } write_outcome;
write_outcome write_all(file_handle file, span bytes);

/* As lseek: `origin` is SEEK_SET, SEEK_CUR or SEEK_END. */
int64_t seek_file(file_handle file, int64_t offset, int origin);

bool is_terminal(file_handle file);

/* Whether it is a terminal that acts on escape sequences, once it has been asked to. */
bool enable_escapes(file_handle file);

typedef struct file_facts {
    bool exists, is_regular, is_folder, has_identity;
    uint64_t size, device, number;
    unsigned permissions;
} file_facts;

file_facts facts_of_file(file_handle file);
file_facts facts_of_path(const char *path);

bool may_write(const char *path);

/* The path with its links followed, which the caller frees, or NULL. */
char *real_path(const char *path);

/* The bytes of a path that come before the file's own name. */
size_t folder_size(const char *path);

/* Readies a new file to replace `old`, which need not exist, with the permissions that are due. */
void inherit_permissions(file_handle file, const file_facts *old);

bool replace_file(const char *source, const char *target);

/* Safe in a signal handler. */
void remove_file(const char *path);

#endif
