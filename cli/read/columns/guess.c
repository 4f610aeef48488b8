/* Finds the coordinates when --columns is not given: by name, or else every numeric column. Where
 * two readings are both likely it stops, since a wrong guess gives a plausible wrong answer. */
#include "read/columns/columns.h"

#include "base/report.h"

/* The columns that have one role. A higher rank hides the lower ones. */
typedef struct role_match {
    size_t count, column;
    int rank;
} role_match;

/* How surely both roles of a pair are there. */
enum { ABSENT, LOOSELY, CATALOGUED, EXACTLY, DECLARED };

typedef struct guess {
    const read_options *options;
    const char *file;
    selection *chosen;
    role_match roles[ROLE_COUNT];
} guess;

static bool stop(const guess *state, const char *problem) {
    report_columns(state->file, state->chosen->from, problem, columns_flag(state->options));
    return false;
}

static bool stop_at(const guess *state, size_t index, const char *doubt) {
    buffer problem = {0};
    buffer_print(&problem, "column %zu %s", index + 1, doubt);
    stop(state, buffer_string(&problem));
    buffer_free(&problem);
    return false;
}

static void match_roles(guess *state) {
    const column_list *columns = state->chosen->from;
    for (size_t at = 0; at < columns->count; at++) {
        column_meaning meaning = columns->items[at].meaning;
        role_match *match = &state->roles[meaning.role];
        column_kind kind = columns->items[at].kind;
        if (at == state->chosen->weights || at == state->chosen->by || kind == COLUMN_ANGLE_PART ||
            (is_loose(meaning) && kind >= COLUMN_TEXT))
            continue;
        if (match->count == 0 || match->rank < meaning.rank)
            *match = (role_match){1, at, meaning.rank};
        else if (match->rank == meaning.rank)
            match->count++;
    }
}

/* Of the role and the one after it. */
static int sureness(const guess *state, column_role first) {
    const role_match *a = &state->roles[first], *b = a + 1;
    int rank = a->rank < b->rank ? a->rank : b->rank;
    if (a->count == 0 || b->count == 0)
        return ABSENT;
    if (rank >= RANK_EXACT)
        return rank == RANK_MAIN ? DECLARED : EXACTLY;
    return rank == RANK_LOOSE ? LOOSELY : CATALOGUED;
}

static bool take_roles(guess *state, column_role first, size_t count) {
    for (size_t role = first; role < first + count; role++) {
        if (state->roles[role].count > 1)
            return stop(state, "more than one column is named as the same coordinate");
        state->chosen->axes[state->chosen->dimension++] = state->roles[role].column;
    }
    return true;
}

static bool take_cartesian(guess *state) {
    if (state->options->has_metric && is_spherical(state->options->metric))
        return stop(state, state->options->metric == NEARPAIR_EARTH
                               ? "the names do not say which is the latitude, which goes first"
                               : "the names do not say which is the right ascension, which goes "
                                 "first");
    const role_match *z = &state->roles[ROLE_Z];
    int least = sureness(state, ROLE_X) == DECLARED ? RANK_MAIN : RANK_EXACT;
    return take_roles(state, ROLE_X, z->count > 0 && z->rank >= least ? 3 : 2);
}

static bool is_index(const column_list *columns, size_t at) {
    const column *item = &columns->items[at];
    bool is_frame_index = at == 0 && columns->has_header && item->name.size == 0;
    /* The command's own results start so. */
    bool is_own_index = at == 0 && item->kind == COLUMN_COUNTER && is_word(item->name, "i") &&
                        columns->count > 1 && !is_word(item[1].name, "j");
    return item->meaning.role == ROLE_ID || is_own_index || (is_frame_index && columns->count > 1);
}

/* Why a numeric column might not be a coordinate, or NULL. */
static const char *doubt_about(const guess *state, const column *item) {
    column_meaning meaning = item->meaning;
    if (item->kind == COLUMN_DOUBTFUL)
        return "is partly numbers, so it may or may not be a coordinate";
    if (item->kind == COLUMN_COUNTER && !is_coordinate_role(meaning.role))
        return "counts upwards, so it may be an id or a coordinate";
    if (meaning.role == ROLE_LABEL)
        return "may be a label or a coordinate";
    if (meaning.role == ROLE_LATITUDE && !is_loose(meaning) && !state->options->has_metric)
        return "is a latitude, but no column is named as a longitude";
    if (meaning.role == ROLE_LONGITUDE && !is_loose(meaning) && !is_word(item->name, "long") &&
        !state->options->has_metric)
        return "is a longitude, but no column is named as a latitude";
    bool is_axis = meaning.role >= ROLE_X && meaning.role <= ROLE_Z;
    if (sureness(state, ROLE_X) > 0 && (!is_axis || state->roles[meaning.role].count > 1))
        return "may or may not be a coordinate, beside those named like x and y";
    return NULL;
}

static bool take_numeric(guess *state) {
    selection *chosen = state->chosen;
    const column_list *columns = chosen->from;
    bool follows_text = false;
    for (size_t at = 0; at < columns->count; at++) {
        const column *item = &columns->items[at];
        if (item->is_abridged)
            return stop_at(state, at,
                           "holds vectors that were written with \"...\" in place of most of their "
                           "numbers, so write them again, as lists or to Parquet");
        if (item->kind == COLUMN_SHAPES)
            return stop_at(state, at,
                           "holds whole points or shapes, which are not read, so give each "
                           "coordinate a column");
        if (item->kind == COLUMN_TEXT && chosen->dimension > 0)
            follows_text = true;
        if (item->kind >= COLUMN_TEXT || is_spoken_for(chosen, at) || is_index(columns, at))
            continue;
        const char *doubt = doubt_about(state, item);
        if (doubt)
            return stop_at(state, at, doubt);
        if (follows_text && !columns->has_header)
            return stop(state, "there is no header, and numbers stand on both sides of text");
        chosen->axes[chosen->dimension++] = at;
    }
    if (chosen->dimension == 0)
        return stop(state, "no column of coordinates was found");
    if (columns->may_have_attributes && chosen->dimension > 3)
        return stop(state, "the columns after the third may be normals or colours, so that "
                           "--columns 1,2,3 is right, or more coordinates");
    if (state->options->has_metric && is_spherical(state->options->metric) &&
        chosen->dimension != 2)
        return stop(state, "a place on a sphere takes two columns");
    return true;
}

/* Whether a column that is no vector might hold coordinates. */
static bool has_other_numbers(const selection *chosen) {
    const column_list *columns = chosen->from;
    for (size_t at = 0; at < columns->count; at++)
        if (columns->items[at].vector.size == 0 && columns->items[at].kind <= COLUMN_COUNTER &&
            !is_spoken_for(chosen, at) && !is_index(columns, at))
            return true;
    return false;
}

/* A column of vectors, such as embeddings, holds whole points. */
static bool take_vectors(guess *state, const column *first) {
    selection *chosen = state->chosen;
    const column_list *columns = chosen->from;
    for (size_t at = 0; at < columns->count; at++) {
        const column *item = &columns->items[at];
        if (item->vector.size == 0)
            continue;
        if (!same_text(item->vector, first->vector))
            return stop(state, "more than one column holds vectors");
        chosen->axes[chosen->dimension++] = at;
    }
    if (has_other_numbers(chosen))
        warning("%s: the vectors in %.*s are taken as the points, and the other numbers are left "
                "out; %s chooses",
                state->file, SHOWN(first->vector), columns_flag(state->options));
    return true;
}

/* The next column of lists from `at` on, or NO_COLUMN. */
static size_t find_lists(const selection *chosen, size_t at) {
    for (; at < chosen->from->count; at++)
        if (chosen->from->items[at].list_length > 0 && !is_spoken_for(chosen, at))
            return at;
    return NO_COLUMN;
}

/* Lists in a text may be mere tags, so other numbers come first unless the metric is the cosine. */
static bool take_lists(guess *state, size_t index) {
    const read_options *options = state->options;
    bool has_numbers = has_other_numbers(state->chosen);
    if (has_numbers && !(options->has_metric && options->metric == NEARPAIR_COSINE)) {
        warning("%s: column %zu holds vectors, which are left out; %s %zu takes them as the points",
                state->file, index + 1, columns_flag(options), index + 1);
        return take_numeric(state);
    }
    if (find_lists(state->chosen, index + 1) != NO_COLUMN)
        return stop(state, "more than one column holds vectors");
    if (has_numbers)
        warning("%s: the vectors in column %zu are taken as the points, and the other numbers are "
                "left out; %s chooses",
                state->file, index + 1, columns_flag(options));
    add_axes(state->chosen, index);
    return true;
}

static bool take_unnamed(guess *state) {
    const column_list *columns = state->chosen->from;
    for (size_t at = 0; at < columns->count; at++)
        if (columns->items[at].vector.size > 0)
            return take_vectors(state, &columns->items[at]);
    size_t lists = find_lists(state->chosen, 0);
    return lists != NO_COLUMN ? take_lists(state, lists) : take_numeric(state);
}

bool guess_columns(const read_options *options, const char *file, selection *chosen) {
    guess state = {options, file, chosen, {{0}}};
    match_roles(&state);
    int earth = sureness(&state, ROLE_LATITUDE), sky = sureness(&state, ROLE_RIGHT_ASCENSION);
    int flat = sureness(&state, ROLE_X);
    bool is_cartesian = flat >= EXACTLY || (flat == CATALOGUED && state.roles[ROLE_Z].count == 0);
    if (options->has_metric) {
        if (options->metric == NEARPAIR_EARTH && earth > 0)
            return take_roles(&state, ROLE_LATITUDE, 2);
        if (options->metric == NEARPAIR_SKY && sky > 0)
            return take_roles(&state, ROLE_RIGHT_ASCENSION, 2);
        if (!is_spherical(options->metric) && is_cartesian)
            return take_cartesian(&state);
    }
    if (flat == DECLARED && earth < DECLARED && sky < DECLARED)
        return take_cartesian(&state);
    bool is_outranked =
        flat == CATALOGUED || (flat < DECLARED && (earth == DECLARED || sky == DECLARED));
    if ((is_cartesian && !is_outranked && (earth > 0 || sky > 0)) || (earth > 0 && earth == sky))
        return stop(&state, "the names fit more than one kind of coordinates");
    if (earth > 0 || sky > 0)
        return take_roles(&state, earth > sky ? ROLE_LATITUDE : ROLE_RIGHT_ASCENSION, 2);
    return is_cartesian ? take_cartesian(&state) : take_unnamed(&state);
}
