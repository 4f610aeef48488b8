/* files.h on POSIX. */
#include "tables/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* macOS refuses to move more than INT_MAX bytes at once. */
static size_t one_step(size_t bytes) {
    return bytes < 1 << 30 ? bytes : 1 << 30;
}

const char *last_failure(void) {
    return strerror(errno);
}

file_handle standard_file(standard_stream which) {
    return which;
}

file_handle open_to_read(const char *path) {
    return open(path, O_RDONLY | O_CLOEXEC);
}

file_handle open_device(const char *path) {
    return open(path, O_WRONLY | O_CLOEXEC);
}

file_handle duplicate_file(file_handle file) {
    return dup((int)file);
}

bool close_file(file_handle file) {
    return close((int)file) == 0;
}

file_handle create_unique(char *pattern) {
    return mkstemp(pattern);
}

ptrdiff_t read_some(file_handle file, char *into, size_t room) {
    ssize_t size;
    do
        size = read((int)file, into, one_step(room));
    while (size < 0 && errno == EINTR);
    return size;
}

bool read_at(file_handle file, uint64_t place, char *into, size_t size) {
    return pread((int)file, into, size, (off_t)place) == (ssize_t)size;
}

write_outcome write_all(file_handle file, span bytes) {
    while (bytes.size > 0) {
        ssize_t written = write((int)file, bytes.start, one_step(bytes.size));
        if (written >= 0)
            bytes = span_after(bytes, (size_t)written);
        else if (errno != EINTR)
            return errno == EPIPE ? NO_READER : WRITE_FAILED;
    }
    return WRITTEN;
}

int64_t seek_file(file_handle file, int64_t offset, int origin) {
    return lseek((int)file, offset, origin);
}

bool is_terminal(file_handle file) {
    return isatty((int)file);
}

bool enable_escapes(file_handle file) {
    return is_terminal(file);
}

static file_facts facts_from(const struct stat *found) {
    return (file_facts){.exists = true,
                        .is_regular = S_ISREG(found->st_mode),
                        .is_folder = S_ISDIR(found->st_mode),
                        .has_identity = true,
                        .size = (uint64_t)found->st_size,
                        .device = (uint64_t)found->st_dev,
                        .number = found->st_ino,
                        .permissions = found->st_mode & 0777};
}

file_facts facts_of_file(file_handle file) {
    struct stat found;
    return fstat((int)file, &found) == 0 ? facts_from(&found) : (file_facts){0};
}

file_facts facts_of_path(const char *path) {
    struct stat found;
    return stat(path, &found) == 0 ? facts_from(&found) : (file_facts){0};
}

bool may_write(const char *path) {
    return access(path, W_OK) == 0;
}

char *real_path(const char *path) {
    return realpath(path, NULL);
}

size_t folder_size(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash + 1 - path) : 0;
}

static mode_t default_mode(void) {
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

/* Some file systems have no modes, so a refusal here is no failure. */
void inherit_permissions(file_handle file, const file_facts *old) {
    fchmod((int)file, old->exists ? (mode_t)old->permissions : default_mode());
}

bool replace_file(const char *source, const char *target) {
    return rename(source, target) == 0;
}

void remove_file(const char *path) {
    unlink(path);
}
