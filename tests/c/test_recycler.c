/* What the recycler keeps, and that no two users ever share a block. */
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "nearpair.h"
#include "support/check.h"

enum { MEBIBYTE = 1 << 20, THREADS = 4, LINE = 3000 };

static void *take(size_t bytes) {
    void *memory = nearpair_recycler()->allocate(NULL, bytes);
    CHECK(memory, "no memory for %zu bytes", bytes);
    return memory;
}

static void give(void *memory, size_t bytes) {
    nearpair_recycler()->release(NULL, memory, bytes);
}

static void only_repeated_sizes_are_kept(void) {
    for (size_t bytes = MEBIBYTE; bytes < (size_t)64 * MEBIBYTE; bytes *= 2)
        give(take(bytes), bytes);
    CHECK(nearpair_release_memory() == 0, "a size that came once was kept");

    give(take(MEBIBYTE), MEBIBYTE);
    void *second = take(MEBIBYTE);
    uintptr_t address = (uintptr_t)second;
    give(second, MEBIBYTE);
    void *small = take(MEBIBYTE / 2), *third = take(MEBIBYTE + 1000);
    CHECK((uintptr_t)third == address, "the kept block went to no one, or to half its size");
    give(small, MEBIBYTE / 2);
    give(third, MEBIBYTE + 1000);
    CHECK(nearpair_release_memory() >= MEBIBYTE, "nothing was kept");
    CHECK(nearpair_release_memory() == 0, "something outlived the release");
}

static void what_is_kept_is_bounded(void) {
    enum { BLOCKS = 12 };
    size_t most = nearpair_default_memory_budget() / 16;
    most = most < (size_t)1024 * MEBIBYTE ? most : (size_t)1024 * MEBIBYTE;
    for (int round = 0; round < 2; round++) {
        void *blocks[BLOCKS];
        for (size_t at = 0; at < BLOCKS; at++)
            blocks[at] = take(most / 8);
        for (size_t at = 0; at < BLOCKS; at++)
            give(blocks[at], most / 8);
    }
    size_t kept = nearpair_release_memory();
    CHECK(kept > most / 2 && kept <= most, "%zu bytes were kept, of at most %zu", kept, most);
}

/* On a line of points `step` apart, each pair's distance follows from its indices. */
static void *list_again_and_again(void *argument) {
    double step = *(const double *)argument, *line = allocate(LINE, sizeof *line);
    for (size_t at = 0; at < LINE; at++)
        line[at] = step * (double)at;
    nearpair_options options = NEARPAIR_OPTIONS_INIT;
    options.allocator = nearpair_recycler();
    for (size_t reach = 200; reach < 206; reach++) {
        nearpair_pairs pairs;
        CHECK(nearpair_pairs_within(&(nearpair_points){line, LINE, 1}, NULL, step * (double)reach,
                                    NEARPAIR_UNSORTED, &options, &pairs, NULL) == NEARPAIR_OK,
              "the query failed");
        CHECK(pairs.count == LINE * reach - reach * (reach + 1) / 2, "%zu pairs", pairs.count);
        for (size_t at = 0; at < pairs.count; at++)
            CHECK(pairs.distance[at] == step * (double)(pairs.j[at] - pairs.i[at]), "pair %zu", at);
        nearpair_pairs_free(&pairs);
    }
    free(line);
    return NULL;
}

static void threads_share_it(void) {
    static double steps[THREADS] = {1, 2, 3, 5};
    pthread_t threads[THREADS];
    for (size_t at = 0; at < THREADS; at++)
        CHECK(!pthread_create(&threads[at], NULL, list_again_and_again, &steps[at]), "no thread");
    for (size_t at = 0; at < THREADS; at++)
        pthread_join(threads[at], NULL);
    CHECK(nearpair_release_memory() > 0, "repeated calls kept nothing");
}

int main(void) {
    only_repeated_sizes_are_kept();
    what_is_kept_is_bounded();
    threads_share_it();
    return 0;
}
