/* nearpair_periodic_pairs by its definition. */
#ifndef NP_BRUTE_CONTACTS_H
#define NP_BRUTE_CONTACTS_H

#include "input/crystals.h"

bool np_brute_contacts(np_problem *problem, const np_crystals *crystals, double radius, bool full,
                       nearpair_contacts *contacts);

#endif
