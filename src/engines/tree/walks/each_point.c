/* Keeps a few walks under way, so that one point's leaf arrives from memory while another's is
 * read. */
#include "engines/tree/walks/each_point.h"

#include "base/memory.h"

enum { UNDER_WAY = 3 };

typedef struct {
    const np_point_query *query;
    np_point_walk *walks; /* UNDER_WAY for each worker */
    double *points;       /* `room` for each walk: its point, and then the point's box */
    size_t room;
} point_loop;

static void run_range(void *context, size_t task, np_worker *worker) {
    const point_loop *loop = context;
    const np_point_query *query = loop->query;
    const np_search *search = worker->search;
    const np_tree *tree = &search->trees[0];
    np_point_walk *walks = loop->walks + worker->number * UNDER_WAY;
    double *points = loop->points + worker->number * UNDER_WAY * loop->room;
    for (size_t at = 0; at < UNDER_WAY; at++)
        np_point_walk_init(&walks[at], &search->trees[1], search->space, search->kernels,
                           search->call, points + at * loop->room + tree->columns);

    size_t started = (size_t)((uint64_t)tree->count * task / np_task_count(search));
    size_t end = (size_t)((uint64_t)tree->count * (task + 1) / np_task_count(search));
    const np_node *leaf = tree->root;
    while (!np_is_leaf(leaf))
        leaf = started < np_right(tree, leaf)->begin ? np_left(tree, leaf) : np_right(tree, leaf);
    for (size_t next = started; next < end && np_ok(search->call); next++) {
        for (; started < np_min_size(next + UNDER_WAY, end); started++) {
            if (started == np_node_end(leaf))
                leaf = np_next_leaf(tree, tree->root, leaf);
            const double *values = np_leaf_values(tree, leaf) + (started - leaf->begin);
            double *point = points + started % UNDER_WAY * loop->room;
            for (size_t column = 0; column < tree->columns; column++)
                point[column] = values[column * leaf->count];
            np_point_walk_start(&walks[started % UNDER_WAY], point,
                                query->distances[tree->indices[started] * query->distance_stride],
                                query->k);
        }
        query->finish(query->context, &walks[next % UNDER_WAY], tree->indices[next], task,
                      worker->number);
    }
    for (size_t at = 0; at < UNDER_WAY; at++) {
        worker->scratch.distances += walks[at].distances;
        worker->steps += walks[at].stops;
    }
}

bool np_search_each_point(const np_search *search, const np_point_query *query) {
    const np_tree *tree = &search->trees[0];
    size_t walks = search->worker_count * UNDER_WAY;
    point_loop loop = {.query = query, .room = np_divide_up(tree->columns + 2 * tree->axes, 8) * 8};
    loop.walks = np_allocate(search->call, walks, sizeof *loop.walks);
    loop.points = np_allocate(search->call, walks, loop.room * sizeof *loop.points);
    bool done =
        loop.walks && loop.points && np_search_run(search, np_task_count(search), run_range, &loop);
    np_free(search->call, loop.walks);
    np_free(search->call, loop.points);
    return done;
}
