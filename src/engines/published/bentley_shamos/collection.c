/* Presorts once, and from then on keeps every list in order in linear time. */
#include "engines/published/bentley_shamos/collection.h"

#include "base/memory.h"

bool np_bs_presort(np_problem *problem, np_bs_workspace *work, np_bs_collection *all) {
    np_point_set *set = &work->set;
    if (!np_point_set_load(problem, set))
        return false;
    /* Numbering the points along the first axis keeps those of a subproblem close in memory. */
    const np_item *axes = np_rank_axes(set);
    if (!axes || !np_rearrange(set, np_order_along(set, (size_t)axes[0].tie)))
        return false;
    np_bs_list *lists = np_allocate(set->call, set->dimension, sizeof *lists);
    uint32_t *points = np_allocate(set->call, set->count, set->dimension * sizeof *points);
    if (!lists || !points)
        return false;
    for (size_t list = 0; list < set->dimension; list++, points += set->count) {
        lists[list] = (np_bs_list){points, (size_t)axes[list].tie};
        np_item *order = list ? np_order_along(set, lists[list].axis) : NULL;
        if (!np_ok(set->call))
            return false;
        for (NP_EACH(rank, set->count, set->call))
            points[rank] = (uint32_t)(order ? order[rank].tie : rank);
        np_free(set->call, order);
    }
    *all = (np_bs_collection){.count = set->count, .k = set->dimension, .lists = lists};
    work->marks = np_allocate_zeroed(set->call, set->count, sizeof *work->marks);
    return work->marks != NULL;
}

void *np_bs_scratch(np_bs_workspace *work, const np_bs_collection *collection, size_t bytes) {
    NP_ASSERT(collection->depth <= NP_BS_MAX_DEPTH);
    void **memory = &work->scratch[collection->depth].memory;
    size_t *capacity = &work->scratch[collection->depth].bytes;
    if (!*memory || bytes > *capacity) {
        np_free(work->set.call, *memory);
        *capacity = bytes + bytes / 4; /* so that it seldom grows */
        *memory = np_allocate(work->set.call, *capacity, 1);
    }
    return *memory;
}

/* Scratch for the children's lists, followed by `points` point numbers. */
static np_bs_list *room_for_children(np_bs_workspace *work, const np_bs_collection *collection,
                                     size_t lists, size_t points) {
    return np_bs_scratch(work, collection, lists * sizeof(np_bs_list) + points * sizeof(uint32_t));
}

static bool set_marks(np_bs_workspace *work, const uint32_t *points, size_t count, uint8_t mark) {
    uint8_t *marks = work->marks;
    for (NP_EACH(at, count, work->set.call))
        marks[points[at]] = mark;
    return np_ok(work->set.call);
}

/* Copies a list with the marked points first, keeping the order within each part. */
static bool put_marked_first(np_bs_workspace *work, const uint32_t *points, size_t count,
                             size_t marked, uint32_t *out) {
    const uint8_t *marks = work->marks;
    np_call *call = work->set.call;
    size_t front = 0, back = marked;
    for (NP_EACH(at, count, call)) {
        size_t mark = marks[points[at]];
        out[back + ((front - back) & -mark)] = points[at]; /* without a branch */
        front += mark;
        back += 1 - mark;
    }
    return np_ok(call) && np_pace(call, &work->tally, count);
}

/* Copies only the marked points of a list, keeping their order. */
static bool keep_marked(np_bs_workspace *work, const uint32_t *points, size_t count, size_t marked,
                        uint32_t *out) {
    const uint8_t *marks = work->marks;
    np_call *call = work->set.call;
    size_t kept = 0;
    for (NP_EACH(at, count, call)) {
        out[kept] = points[at];
        kept += marks[points[at]];
        if (kept == marked)
            break;
    }
    return np_ok(call) && np_pace(call, &work->tally, count);
}

bool np_bs_divide(np_bs_workspace *work, const np_bs_collection *collection, np_bs_cut cut,
                  np_bs_collection *a, np_bs_collection *b) {
    size_t count = collection->count, k = collection->k;
    const uint32_t *below = collection->lists[cut.list].points;
    np_bs_list *lists = room_for_children(work, collection, 2 * k, (k - 1) * count);
    if (!lists || !set_marks(work, below, cut.rank, 1))
        return false;
    uint32_t *room = (uint32_t *)(lists + 2 * k);
    for (size_t list = 0; list < k; list++) {
        np_bs_list parted = collection->lists[list];
        if (list != cut.list) {
            if (!put_marked_first(work, parted.points, count, cut.rank, room))
                return false;
            parted.points = room;
            room += count;
        }
        lists[list] = parted;
        lists[k + list] = (np_bs_list){parted.points + cut.rank, parted.axis};
    }
    *a = (np_bs_collection){cut.rank, k, collection->depth + 1, lists};
    *b = (np_bs_collection){count - cut.rank, k, collection->depth + 1, lists + k};
    return set_marks(work, below, cut.rank, 0);
}

bool np_bs_project(np_bs_workspace *work, const np_bs_collection *collection, np_bs_cut cut,
                   size_t marked, np_bs_collection *projection) {
    size_t k = collection->k - 1;
    np_bs_list *lists = room_for_children(work, collection, k, k * marked);
    if (!lists)
        return false;
    uint32_t *room = (uint32_t *)(lists + k);
    for (size_t list = 0; list < k; list++) {
        np_bs_list whole = collection->lists[list < cut.list ? list : list + 1];
        if (!keep_marked(work, whole.points, collection->count, marked, room + list * marked))
            return false;
        lists[list] = (np_bs_list){room + list * marked, whole.axis};
    }
    *projection = (np_bs_collection){marked, k, collection->depth + 1, lists};
    return set_marks(work, room, marked, 0);
}
