/* Contacts that have been found but not yet written, as codes of four bytes: see space/images.h.
 * The call's arena owns the memory. */
#ifndef NP_COLLECT_KEPT_CONTACTS_H
#define NP_COLLECT_KEPT_CONTACTS_H

#include "base/call.h"

/* Some of one atom's contacts. */
typedef struct np_kept_contacts {
    const struct np_kept_contacts *more;
    uint32_t count, codes[];
} np_kept_contacts;

/* The room that is left in one worker's newest block. Starts as zeros. */
typedef struct np_keeper {
    char *next;
    size_t left, block_bytes;
} np_keeper;

/* Adds to the front of an atom's chain, and returns the room for the codes. A vector store may
 * overrun it. NULL if the call has failed. */
uint32_t *np_keep_contacts(np_call *call, np_keeper *keeper, size_t count,
                           const np_kept_contacts **chain);

#endif
