/* When threads cannot start, the others do their work. */
#include "support/jobs.h"
#include "support/ledger.h"
#include "thread_start.h"

static size_t attempts, refuse_every;

bool may_start_thread(void) {
    attempts++;
    return !refuse_every || attempts % refuse_every != 0;
}

static void refuse_threads(const job *work) {
    if (work->options.algorithm != NEARPAIR_AUTO && attempts == 0)
        return;
    for (refuse_every = 1; refuse_every <= 2; refuse_every++) {
        note(NOTE_CASE, "refusing one thread in %zu", refuse_every);
        ledger books = {0};
        nearpair_options options = work->options;
        attach_ledger(&books, &options);
        attempts = 0;
        CHECK(rerun(work, &options) == NEARPAIR_OK, "the query failed");
        CHECK(attempts > 0, "the query is too small to start a thread");
        check_balanced(&books);
    }
    attempts = refuse_every = 0;
}

static void expect_no_threads(const job *work) {
    CHECK(attempts == 0, "%zu threads were started for %zu points", attempts,
          work->input->recipe.count);
}

int main(void) {
    for_each_job((recipe){OPEN, UNIFORM, .dimension = 3, .count = 100}, 4, expect_no_threads);
    for_each_job((recipe){OPEN, UNIFORM, .dimension = 2, .count = THREADED_SIEVE_COUNT}, 4,
                 refuse_threads);
    return 0;
}
