/* Finds the coordinates when `columns` is not given: by name, or else every numeric column. Where
 * two readings are both likely it stops, since a wrong guess gives a plausible wrong answer. */
#include "tables/columns/bits.h"

/* The columns that have one role. A higher rank hides the lower ones. */
typedef struct role_match {
    size_t count, column;
    int rank;
} role_match;

/* How surely both roles of a pair are there. */
enum { ABSENT, LOOSELY, CATALOGUED, EXACTLY, DECLARED };

typedef struct guess {
    const read_options *options;
    report *log;
    selection *chosen;
    role_match roles[ROLE_COUNT];
} guess;

static bool stop(const guess *state, const char *problem) {
    report_columns(state->log, state->chosen->from, problem, "columns");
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
        if (is_extra_axis(state->chosen, at) || holds_labels(state->chosen, at) ||
            kind == COLUMN_ANGLE_PART || (is_loose(meaning) && kind >= COLUMN_TEXT))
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

static bool is_index(const column_list *columns, size_t at) {
    const column *item = &columns->items[at];
    bool is_frame_index = at == 0 && columns->has_header && item->name.size == 0;
    /* The command's own results start so. */
    bool is_own_index = at == 0 && item->kind == COLUMN_COUNTER && is_word(item->name, "i") &&
                        columns->count > 1 && !is_word(item[1].name, "j");
    return item->meaning.role == ROLE_ID || is_own_index || (is_frame_index && columns->count > 1);
}

static bool holds_vectors(const column *item) {
    return item->vector.size > 0 || (item->list_length > 0 && item->bit_form <= BITS_BYTES);
}

/* Whether a column that is none of the axes might be meant as one. */
static bool has_other_numbers(const selection *chosen) {
    const column_list *columns = chosen->from;
    for (size_t at = 0; at < columns->count; at++) {
        bool is_other = columns->items[at].kind <= COLUMN_COUNTER &&
                        !holds_vectors(&columns->items[at]) && !is_spoken_for(chosen, at) &&
                        !is_index(columns, at);
        for (size_t axis = 0; is_other && axis < chosen->dimension; axis++)
            is_other = chosen->axes[axis] != at;
        if (is_other)
            return true;
    }
    return false;
}

static bool take_cartesian(guess *state) {
    const column *x = &state->chosen->from->items[state->roles[ROLE_X].column];
    if (asks_for_sphere(state->options) && x->system.size > 0)
        return take_roles(state, ROLE_X, 2);
    if (asks_for_sphere(state->options) && state->chosen->from->may_be_picked) {
        /* Its user has put them in order, and settle_axes checks that this is the usual one. */
        size_t first = state->roles[ROLE_X].column, second = state->roles[ROLE_Y].column;
        add_axes(state->chosen, first < second ? first : second);
        add_axes(state->chosen, first < second ? second : first);
        if (!has_other_numbers(state->chosen))
            return true;
    }
    if (asks_for_sphere(state->options))
        return stop(state,
                    is_on_earth(state->options->metric)
                        ? "the names do not say which is the latitude, which goes first"
                        : "the names do not say which is the right ascension, which goes first");
    const role_match *z = &state->roles[ROLE_Z];
    int least = sureness(state, ROLE_X) == DECLARED ? RANK_MAIN : RANK_EXACT;
    if (!take_roles(state, ROLE_X, z->count > 0 && z->rank >= least ? 3 : 2))
        return false;
    return !state->chosen->from->may_be_picked || least == RANK_MAIN ||
           !has_other_numbers(state->chosen) ||
           stop(state, "the numbers beside x and y may be more coordinates, or may be other data");
}

/* Why a numeric column might not be a coordinate, or NULL. */
static const char *doubt_about(const guess *state, const column *item) {
    column_meaning meaning = item->meaning;
    if (item->kind == COLUMN_DOUBTFUL)
        return "is partly numbers, so it may or may not be a coordinate";
    if (item->kind == COLUMN_COUNTER && !is_coordinate_role(meaning.role))
        return "counts upwards, so it may be an id or a coordinate";
    if (!is_utf8(item->name))
        return "has a name that cannot be read, and may say what it holds";
    if (!state->options->has_metric && meaning.unit.kind != UNIT_LENGTH &&
        item > state->chosen->from->items &&
        frame_of_letters(item[-1].name, item->name) != SKY_UNSTATED)
        return "and the one before may be angles on the sky, or coordinates among the others";
    if (meaning.role == ROLE_LABEL)
        return "may be a label or a coordinate";
    if (meaning.role == ROLE_LATITUDE && !is_loose(meaning) && !state->options->has_metric)
        return "is a latitude, but no column is named as a longitude";
    if (meaning.role == ROLE_LONGITUDE && !is_loose(meaning) && !is_word(item->name, "long") &&
        !state->options->has_metric)
        return "is a longitude, but no column is named as a latitude";
    if (is_sky_role(meaning.role) && meaning.sky.kind != SKY_UNSTATED &&
        meaning.sky.kind <= SKY_FK4 && !state->options->has_metric)
        return "is an angle on the sky, but no column is named as its partner";
    bool is_axis = meaning.role >= ROLE_X && meaning.role <= ROLE_Z;
    if (sureness(state, ROLE_X) > 0 && (!is_axis || state->roles[meaning.role].count > 1))
        return "may or may not be a coordinate, beside those named like x and y";
    return NULL;
}

static bool take_numeric(guess *state) {
    selection *chosen = state->chosen;
    const column_list *columns = chosen->from;
    bool follows_text = false;
    size_t hexadecimal = NO_COLUMN;
    for (size_t at = 0; at < columns->count; at++) {
        const column *item = &columns->items[at];
        if (item->is_abridged)
            return stop_at(state, at,
                           "holds vectors that were written with \"...\" in place of most of their "
                           "numbers, so write them again, as lists or to Parquet");
        if (item->kind == COLUMN_SHAPES)
            return stop_at(state, at,
                           "holds places or shapes in a form that is not read, so give each "
                           "coordinate a column, or write them as POINT (x y)");
        if (item->looks_hexadecimal && !is_spoken_for(chosen, at) &&
            !asks_for_bits(state->options)) {
            hexadecimal = at;
            if (is_named_as_bits(item))
                return stop_at(state, at, HOLDS_BITS);
        }
        if (item->kind == COLUMN_TEXT && chosen->dimension > 0)
            follows_text = true;
        if (item->kind >= COLUMN_TEXT || is_spoken_for(chosen, at) || is_index(columns, at))
            continue;
        const char *doubt = doubt_about(state, item);
        if (doubt)
            return stop_at(state, at, doubt);
        if (follows_text && !columns->has_header)
            return stop(state, "there is no header, and numbers stand on both sides of text");
        add_axes(chosen, at);
    }
    if (chosen->dimension == 0 && hexadecimal != NO_COLUMN)
        return stop_at(state, hexadecimal, HOLDS_BITS);
    if (chosen->dimension == 0)
        return stop(state, "no column of coordinates was found");
    if (columns->may_have_attributes && chosen->dimension > 3)
        return stop(state, "the columns after the third may be normals or colours, so that "
                           "`columns 1,2,3` is right, or more coordinates");
    if (asks_for_sphere(state->options) && chosen->dimension != 2)
        return stop(state, "a place on a sphere takes two columns");
    return true;
}

/* A column of vectors, such as embeddings, holds whole points. But a short list may be mere tags,
 * unless its type or its name says otherwise. */
static bool take_vectors(guess *state, size_t first) {
    enum { MOST_TAGS = 15 };
    selection *chosen = state->chosen;
    const column_list *columns = chosen->from;
    const column *head = &columns->items[first];
    for (size_t at = first; at < columns->count; at++) {
        const column *item = &columns->items[at];
        if (!holds_vectors(item) || is_spoken_for(chosen, at) ||
            (head->has_points && !item->has_points))
            continue;
        if (at > first && (item->list_length > 0 || !same_text(item->vector, head->vector)))
            return stop(state, head->has_points ? "more than one column holds points"
                                                : "more than one column holds vectors");
        add_axes(chosen, at);
    }
    if (head->has_points || !has_other_numbers(chosen))
        return true;
    span name = head->vector.size > 0 ? head->vector : head->name;
    if (chosen->dimension <= MOST_TAGS && head->type < STORED_HALF &&
        !(state->options->has_metric && state->options->metric == NEARPAIR_COSINE) &&
        !asks_for_bits(state->options) &&
        !ends_with(
            name,
            "embedding|embeddings|emb|vector|vec|features|pos|position|coords|coordinates|xyz"))
        return stop_at(state, first,
                       "holds lists, which may be the points, or may be tags beside them");
    note_in(state->log, "the vectors in %.*s are the points, and the other numbers are left out",
            SHOWN(name.size > 0 ? name : span_of("the lists")));
    return true;
}

static bool take_unnamed(guess *state) {
    const column_list *columns = state->chosen->from;
    size_t first = NO_COLUMN;
    for (size_t at = columns->count; at-- > 0;)
        if (holds_vectors(&columns->items[at]) && !is_spoken_for(state->chosen, at) &&
            (first == NO_COLUMN || columns->items[at].has_points ||
             !columns->items[first].has_points))
            first = at;
    return first != NO_COLUMN ? take_vectors(state, first) : take_numeric(state);
}

/* A column that is named as bits outranks one that is only hexadecimal, which may be a checksum. */
static bool take_bits(guess *state) {
    const column_list *columns = state->chosen->from;
    size_t best = NO_COLUMN, ties = 0;
    int best_rank = 1;
    for (size_t at = 0; at < columns->count; at++) {
        const column *item = &columns->items[at];
        bool is_text = item->bit_form == BITS_HEXADECIMAL, is_named = is_named_as_bits(item);
        if (is_spoken_for(state->chosen, at) || holds_vectors(item) ||
            (!is_text && item->kind > COLUMN_DOUBTFUL))
            continue;
        int rank = is_named ? 2 + is_text + 2 * !is_word(item->name, "hash")
                            : is_text && !is_index(columns, at);
        ties = rank > best_rank ? 1 : ties + (rank == best_rank);
        best = rank >= best_rank ? at : best;
        best_rank = rank > best_rank ? rank : best_rank;
    }
    for (size_t at = 0; best_rank == 1 && ties > 0 && at < columns->count; at++)
        ties += holds_vectors(&columns->items[at]);
    if (ties > 1)
        return stop(state, "more than one column holds bits");
    if (best == NO_COLUMN)
        return take_unnamed(state);
    add_axes(state->chosen, best);
    return true;
}

bool guess_columns(const read_options *options, report *log, selection *chosen) {
    guess state = {options, log, chosen, {{0}}};
    if (asks_for_bits(options))
        return take_bits(&state);
    match_roles(&state);
    int earth = sureness(&state, ROLE_LATITUDE), sky = sureness(&state, ROLE_RIGHT_ASCENSION);
    int flat = sureness(&state, ROLE_X);
    bool is_cartesian = flat >= EXACTLY || (flat == CATALOGUED && state.roles[ROLE_Z].count == 0);
    bool is_map =
        flat == DECLARED && chosen->from->items[state.roles[ROLE_X].column].system.size > 0;
    if (options->has_metric && !is_map) {
        if (is_on_earth(options->metric) && earth > 0)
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
