/* The method of nearpair_periodic_pairs. */
#ifndef NP_QUERIES_CONTACTS_H
#define NP_QUERIES_CONTACTS_H

#include "input/crystals.h"

bool np_contacts(np_problem *problem, const np_crystals *crystals, double radius, bool full,
                 nearpair_contacts *contacts);

#endif
