/* Allocates and frees lists of contacts. */
#include "base/contacts.h"

#include "base/memory.h"
#include "base/polling.h"

bool np_afford_contacts(np_call *call, double count, size_t dimension) {
    double bytes = count * (double)((3 + 2 * dimension) * sizeof(double));
    if (np_fits(call, bytes))
        return true;
    return np_fail(
        call, NEARPAIR_OVER_BUDGET,
        "listing %.15g or more contacts takes at least %s, over the memory budget of %s; "
        "are the radius and the cell in the same unit?",
        count, np_size_of(bytes).text, np_size_of((double)np_budget(call)).text);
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
    size_t count = contacts->count = (size_t)total;
    contacts->dimension = dimension;
    contacts->i = np_allocate(call, count, sizeof *contacts->i);
    contacts->j = np_allocate(call, count, sizeof *contacts->j);
    contacts->distance = np_allocate(call, count, sizeof *contacts->distance);
    contacts->shift = np_allocate(call, count, dimension * sizeof *contacts->shift);
    contacts->vector = np_allocate(call, count, dimension * sizeof *contacts->vector);
    return np_ok(call);
}

void np_contacts_hand_over(np_call *call, const nearpair_contacts *contacts,
                           nearpair_contacts *result) {
    if (!result)
        return;
    *result = np_ok(call) ? *contacts : (nearpair_contacts){0};
    void *arrays[] = {result->i, result->j, result->distance, result->shift, result->vector};
    for (size_t at = 0; at < sizeof arrays / sizeof *arrays; at++)
        np_detach(call, arrays[at]);
}

void nearpair_contacts_free(nearpair_contacts *contacts) {
    if (!contacts)
        return;
    np_free_detached(contacts->i);
    np_free_detached(contacts->j);
    np_free_detached(contacts->distance);
    np_free_detached(contacts->shift);
    np_free_detached(contacts->vector);
    *contacts = (nearpair_contacts){0};
}
