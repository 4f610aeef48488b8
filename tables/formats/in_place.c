/* Threads share the copying and the page faults. Mapping the file would spare both, but then the
 * points would change, or vanish, if the file were written during the query. */
#include "tables/formats/in_place.h"

#include "tables/base/pipeline.h"

enum {
    BLOCK_BYTES = 8 << 20, /* so that threads seldom share a huge page */
    STEP_BYTES = 1 << 18   /* checked while it is in the cache */
};

typedef struct transfer {
    file_handle file;
    uint64_t place; /* of the first point in the file */
    char *room;
    const point_set *points;
    size_t size, fetched, delivered; /* in bytes */
} transfer;

typedef struct block {
    size_t start, end;
    bool is_sound;
} block;

static bool fetch(void *context, void *own) {
    transfer *all = context;
    size_t start = all->fetched;
    all->fetched += all->size - start < BLOCK_BYTES ? all->size - start : BLOCK_BYTES;
    *(block *)own = (block){start, all->fetched, true};
    return start < all->size;
}

static void convert(void *context, void *own) {
    const transfer *all = context;
    block *mine = own;
    nearpair_type type = all->points->type;
    for (size_t at = mine->start; at < mine->end && mine->is_sound; at += STEP_BYTES) {
        size_t size = mine->end - at < STEP_BYTES ? mine->end - at : STEP_BYTES;
        size_t values = size / size_of_type(type);
        mine->is_sound = read_at(all->file, all->place + at, all->room + at, size) &&
                         first_not_finite(all->room + at, type, values) == values;
    }
}

static bool deliver(void *context, void *own) {
    transfer *all = context;
    const block *mine = own;
    if (mine->is_sound)
        all->delivered = mine->end;
    all->points->log->show_progress(all->points->log, (double)all->delivered / (double)all->size);
    return mine->is_sound && !all->points->log->has_failed;
}

size_t read_in_place(stream *input, size_t count, size_t threads, point_set *points) {
    size_t size = count * point_bytes(points), blocks = size / BLOCK_BYTES + 1;
    int64_t place = stream_place(input);
    char *room = place >= 0 ? point_set_room(points, count) : NULL;
    if (!room)
        return 0;
    transfer all = {input->file, (uint64_t)place, room, points, .size = size};
    pipeline_run(&(pipeline){&all, sizeof(block), fetch, convert, deliver, NULL},
                 threads < blocks ? threads : blocks);
    size_t added = all.delivered / point_bytes(points);
    points->count += added;
    stream_jump(input, place, added * point_bytes(points));
    return added;
}
