/* Distinct texts, numbered in the order of their arrival. A zeroed struct is empty. */
#ifndef TABLES_TEXT_SET_H
#define TABLES_TEXT_SET_H

#include "tables/base/name_list.h"

typedef struct text_set {
    name_list texts;
    size_t *slots; /* 0, or 1 + a text's number */
    size_t slot_count;
} text_set;

/* The text's number. A new one is copied. */
size_t text_set_add(text_set *set, span text);

bool text_set_has(const text_set *set, span text);
void text_set_free(text_set *set);

#endif
