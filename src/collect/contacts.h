/* The list of contacts that nearpair_periodic_pairs returns. A method counts each point's contacts,
 * and then writes them in place, so the list ascends in i whatever the order of the work. */
#ifndef NP_COLLECT_CONTACTS_H
#define NP_COLLECT_CONTACTS_H

#include "base/call.h"
#include "input/condition.h"

/* Whether so many contacts fit the budget. If not, fails the call. Any thread may ask. */
bool np_afford_contacts(np_call *call, double count, size_t dimension);

/* Allocates the list, and turns each point's count into the place of its first contact. */
bool np_contacts_allocate(np_call *call, uint64_t *counts, size_t point_count, size_t dimension,
                          nearpair_contacts *contacts);

/* Turns the distances into what a condition makes of them, and keeps those within the radius. */
void np_filter_contacts(np_call *call, const np_condition *condition, double radius,
                        nearpair_contacts *contacts);

/* Gives the arrays to the caller if the call has succeeded so far, and else an empty result. */
void np_contacts_hand_over(np_call *call, const nearpair_contacts *contacts,
                           nearpair_contacts *result);

#endif
