/* Allocates and frees lists of contacts. */
#include "collect/contacts.h"

#include "base/memory.h"
#include "base/polling.h"

enum { ENTRIES_PER_LINE = NP_CACHE_LINE / sizeof(int64_t) };

static size_t contact_bytes(size_t dimension) {
    return (3 + 2 * dimension) * sizeof(int64_t);
}

bool np_afford_contacts(np_call *call, double count, size_t dimension) {
    count = np_min(count, 1e18); /* so that an endless list is reported in numbers */
    double bytes = count * (double)contact_bytes(dimension);
    if (np_fits(call, bytes))
        return true;
    return np_fail(
        call, NEARPAIR_OVER_BUDGET,
        "listing %.15g or more contacts takes at least %s, over the memory budget of %s; "
        "are the radius and the cell in the same unit?",
        count, np_size_of(bytes + (double)call->arena.bytes).text,
        np_size_of((double)np_budget(call)).text);
}

bool np_contacts_allocate(np_call *call, uint64_t *counts, size_t point_count, size_t dimension,
                          nearpair_contacts *contacts) {
    uint64_t total = 0;
    for (NP_EACH(row, point_count, call)) {
        total += counts[row];
        counts[row] = total - counts[row];
    }
    if (!np_ok(call) || !np_afford_contacts(call, (double)total, dimension))
        return false;
    size_t room = np_divide_up((size_t)total, ENTRIES_PER_LINE) * ENTRIES_PER_LINE;
    int64_t *block = np_allocate(call, room, contact_bytes(dimension));
    if (!block)
        return false;
    *contacts = (nearpair_contacts){.count = (size_t)total,
                                    .dimension = dimension,
                                    .i = block,
                                    .j = block + room,
                                    .distance = (double *)(block + 2 * room),
                                    .shift = block + 3 * room,
                                    .vector = (double *)(block + (3 + dimension) * room)};
    return true;
}

void np_filter_contacts(np_call *call, const np_condition *condition, double radius,
                        nearpair_contacts *contacts) {
    const nearpair_contacts all = *contacts;
    size_t kept = 0;
    for (NP_EACH(at, all.count, call)) {
        all.i[kept] = all.i[at];
        all.j[kept] = all.j[at];
        all.distance[kept] =
            np_apply_condition(condition, (size_t)all.i[at], (size_t)all.j[at], all.distance[at]);
        for (size_t axis = 0; axis < all.dimension; axis++) {
            all.shift[kept * all.dimension + axis] = all.shift[at * all.dimension + axis];
            all.vector[kept * all.dimension + axis] = all.vector[at * all.dimension + axis];
        }
        kept += all.distance[kept] <= radius;
    }
    contacts->count = kept;
}

void np_contacts_hand_over(np_call *call, const nearpair_contacts *contacts,
                           nearpair_contacts *result) {
    if (!result)
        return;
    *result = np_ok(call) ? *contacts : (nearpair_contacts){0};
    np_detach(call, result->i);
}

void nearpair_contacts_free(nearpair_contacts *contacts) {
    if (!contacts)
        return;
    np_free_detached(contacts->i);
    *contacts = (nearpair_contacts){0};
}
