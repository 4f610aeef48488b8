/* Reads the switches. */
#include "base/paths.h"

#include <stdlib.h>

#ifdef NP_SWITCHES
static const char *const names[NP_PATH_COUNT] = {"tiny",           "tiny-kernels",
                                                 "dense",          "projection",
                                                 "order",          "direct",
                                                 "streamed-rows",  "packing",
                                                 "grid",           "sieve",
                                                 "scan",           "scan-floats",
                                                 "guess",          "points",
                                                 "apart",          "floats",
                                                 "ball",           "bytes",
                                                 "weigh",          "halo",
                                                 "shortlists",     "long-shortlists",
                                                 "shell-table",    "few-pairs",
                                                 "low-ranks",      "copies",
                                                 "tables",         "first-words",
                                                 "floor",          "narrow",
                                                 "binary",         "far-groups",
                                                 "sampled-limits", "subtraction",
                                                 "batches",        "whole-tiers",
                                                 "float-tiles",    "lazy",
                                                 "turns",          "sketch"};

static bool read_switch(np_call *call, const char *word, size_t length) {
    if (*word == '#') {
        uint64_t changed = np_scramble(strtoull(word + 1, NULL, 10)), forced = np_scramble(changed);
        call->paths_forced = changed & forced;
        call->paths_off = changed & ~forced;
        return true;
    }
    for (size_t path = 0; path < NP_PATH_COUNT && (*word == '+' || *word == '-'); path++)
        if (strlen(names[path]) == length - 1 && memcmp(names[path], word + 1, length - 1) == 0) {
            call->paths_forced &= ~((uint64_t)1 << path);
            *(*word == '+' ? &call->paths_forced : &call->paths_off) |= (uint64_t)1 << path;
            return true;
        }
    return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "NEARPAIR_PATHS has the unknown switch %.*s",
                   (int)length, word);
}

bool np_read_switches(np_call *call) {
    for (const char *word = getenv("NEARPAIR_PATHS"); word && *(word += strspn(word, " "));
         word += strcspn(word, " "))
        if (!read_switch(call, word, strcspn(word, " ")))
            return false;
    return true;
}
#endif
