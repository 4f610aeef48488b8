/* What the tests ask of the operating system. For their own threads, MinGW has pthreads too. */
#ifndef TESTS_SYSTEM_H
#define TESTS_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

/* Runs `check` in a forked child, which must pass. Where there is no fork, says so instead. */
void check_in_child(void (*check)(void *context), void *context);

/* Limits this process's memory from now on. Where that cannot be done, says so and is false. */
bool limit_memory(size_t bytes);

#endif
