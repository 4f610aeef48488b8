/* Refuses each allocation in turn, and then tightens the budget: a clean error and no leak. */
#include "support/jobs.h"
#include "support/ledger.h"

/* On a large scene a sample of the allocations has to do, except in the query that sieves. */
static size_t stride(const job *work, size_t requests) {
    bool sieves = work->asked.kind == CLOSEST_PAIRS && work->options.algorithm == NEARPAIR_AUTO;
    return work->input->recipe.count < 1000 || sieves ? 1 : 1 + requests / effort(6);
}

static nearpair_status run_with(const job *work, ledger *books, size_t budget) {
    note(NOTE_CASE, "refusing allocation %zu, with a budget of %zu", books->refuse_at, budget);
    nearpair_options options = work->options;
    options.memory_budget = budget;
    attach_ledger(books, &options);
    nearpair_status status = rerun(work, &options);
    check_balanced(books);
    return status;
}

static void starve(const job *work) {
    ledger usual = {0};
    CHECK(run_with(work, &usual, 0) == NEARPAIR_OK, "failed with nothing refused");
    CHECK(usual.requests > 0, "the allocator was not used");
    for (size_t at = usual.requests, step = stride(work, at); at > 0; at -= at < step ? at : step) {
        ledger books = {.refuse_at = at};
        nearpair_status status = run_with(work, &books, 0);
        CHECK(status == (books.requests < at ? NEARPAIR_OK : NEARPAIR_OUT_OF_MEMORY), "status %d",
              status);
    }

    for (size_t budget = usual.peak_bytes; budget > usual.peak_bytes / 8; budget = budget / 2) {
        ledger books = {0};
        nearpair_status status = run_with(work, &books, budget);
        CHECK(status == NEARPAIR_OK || status == NEARPAIR_OVER_BUDGET, "status %d", status);
        /* The budget leaves out the last block's alignment, and the fixed size of a cursor. */
        bool streams = work->asked.kind == STREAM || work->asked.kind == CURSOR;
        size_t uncounted = streams ? 16384 : 512;
        CHECK(books.peak_bytes <= budget + uncounted, "%zu bytes were held", books.peak_bytes);
    }
}

int main(void) {
    static const recipe plans[] = {
        {OPEN, UNIFORM, .dimension = 2, .count = 200},
        {OPEN, FEW_SITES, .dimension = 3, .count = 150, .type = NEARPAIR_FLOAT},
        {OPEN, UNIFORM, .dimension = 40, .count = 70},
        {OPEN, CLUSTERS, .dimension = 40, .count = 71}, /* an odd count forces the dense search */
        {OPEN, UNIFORM, 40, .count = 60, .other_count = 51, .two_sets = true, .indexed = 2},
        {BOX, UNIFORM, 2, .count = 100, .other_count = 80, .two_sets = true, .p = 3},
        {BITS, UNIFORM, .dimension = 5, .count = 80},
        {BITS, FEW_SITES, 8, .count = 300, .other_count = 260, .two_sets = true,
         .type = NEARPAIR_UINT8},
        {OPEN, FEW_SITES, .dimension = 17, .count = 260},
        {CELL, UNIFORM, .dimension = 3, .count = 80},
        {OPEN, UNIFORM, .dimension = 3, .count = 150, .condition = COLORS},
        {BOX, UNIFORM, .dimension = 2, .count = 152, .condition = BALLS},
        {OPEN, UNIFORM, 40, .count = 61, .other_count = 50, .two_sets = true,
         .condition = COLORS | BALLS},
        {SKY, UNIFORM, .dimension = 2, .count = 100},
        {OPEN, UNIFORM, .dimension = 3, .count = 200, .indexed = 1},
        {BOX, UNIFORM, 2, .count = 10, .other_count = 300, .two_sets = true, .indexed = 2},
        {OPEN, UNIFORM, 2, .count = 2, .other_count = 16400, .two_sets = true},
    };
    for (size_t plan = 0; plan < LENGTH(plans); plan++)
        for_each_job(plans[plan], 1, starve);
    for_each_job((recipe){OPEN, UNIFORM, .dimension = 2, .count = THREADED_COUNT}, 3, starve);
    return 0;
}
