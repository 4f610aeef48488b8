/* Converts a sequence of blocks on several threads while keeping their order. */
#ifndef TABLES_PIPELINE_H
#define TABLES_PIPELINE_H

#include <stdbool.h>
#include <stddef.h>

/* Each thread owns one block, which starts zeroed, and takes it through these steps repeatedly. */
typedef struct pipeline {
    void *context;
    size_t block_size;
    bool (*fetch)(void *context, void *block);   /* one at a time; false at the end */
    void (*convert)(void *context, void *block); /* in parallel */
    bool (*deliver)(void *context, void *block); /* one at a time, in order; false stops all */
    void (*release)(void *block);                /* optional: once, when the thread is done */
} pipeline;

/* False when a delivery stopped it. The calling thread works too, so no thread needs to start. */
bool pipeline_run(const pipeline *steps, size_t threads);

#endif
