/* Texts stored end to end, as a file had them. A zeroed struct is empty. */
#ifndef TABLES_NAME_LIST_H
#define TABLES_NAME_LIST_H

#include "tables/base/buffer.h"

typedef struct name_list {
    buffer text;
    buffer ends; /* a size_t for each name */
} name_list;

/* The name is whatever was appended to `text` since the last one, and then `name`. */
void name_list_add(name_list *names, span name);

void name_list_add_all(name_list *names, const name_list *more);

size_t name_list_count(const name_list *names);
span name_list_get(const name_list *names, size_t index);
void name_list_free(name_list *names);

#endif
