/* Ranks candidates by edit distance, where swapping two letters counts as one edit. */
#include "suggest.h"

#include "messages.h"

enum { MAX_WORD = 32 };

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t edit_distance(span a, span b) {
    size_t table[MAX_WORD + 1][MAX_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a.size; i++)
        for (size_t j = 0; j <= b.size; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0)
                best = least(least(table[i - 1][j], table[i][j - 1]) + 1,
                             table[i - 1][j - 1] + (lower(a.start[i - 1]) != b.start[j - 1]));
            if (i > 1 && j > 1 && a.start[i - 1] == b.start[j - 2] &&
                a.start[i - 2] == b.start[j - 1])
                best = least(best, table[i - 2][j - 2] + 1);
            table[i][j] = best;
        }
    return table[a.size][b.size];
}

static span without_dashes(span word) {
    while (starts_with(word, "-"))
        word = span_after(word, 1);
    return word;
}

void offer(suggestion *search, const char *candidate) {
    if (!candidate)
        return;
    span typed = without_dashes(search->typed), word = without_dashes(span_of(candidate));
    if (typed.size > MAX_WORD || word.size > MAX_WORD)
        return;
    bool is_prefix = typed.size >= 3 && typed.size < word.size &&
                     same_text(typed, (span){word.start, typed.size});
    size_t distance = is_prefix ? 1 : edit_distance(typed, word);
    if (3 * distance <= word.size + 1 && (!search->best || distance < search->distance)) {
        search->best = candidate;
        search->distance = distance;
    }
}

void report_unknown(const suggestion *search, const char *what, const char *advice) {
    if (search->best)
        (void)fail_usage("unknown %s \"%.*s\": did you mean %s?", what, SHOWN(search->typed),
                         search->best);
    else
        (void)fail_usage("unknown %s \"%.*s\": %s", what, SHOWN(search->typed), advice);
}
