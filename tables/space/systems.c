/* Has the converter bring the tables to one coordinate system that is true to scale, or to one
 * frame on the sky.
 *
 * The request describes each table, and POINTS follow with a sample of each. The answer is a PLAN:
 * a list of the metric, the dimension, the unit, the system, and for each table "1" if its points
 * change. Those are then sent in batches of POINTS, each of which comes back transformed. */
#include "tables/space/space.h"

#include "tables/converter/answer.h"
#include "tables/points/doubts.h"

enum { SAMPLE_POINTS = 2048, BATCH_POINTS = 1 << 16, DIRECTIONS = 8 };

/* A projection's scale is furthest from true at the edges of the points. */
static void send_sample(exchange *link, const point_set *points) {
    static const double directions[DIRECTIONS][2] = {{1, 0},  {1, 1},   {0, 1},  {-1, 1},
                                                     {-1, 0}, {-1, -1}, {0, -1}, {1, -1}};
    size_t chosen[DIRECTIONS + SAMPLE_POINTS] = {0}, count = points->count > 0 ? DIRECTIONS : 0;
    double farthest[DIRECTIONS];
    for (size_t at = 0; at < points->count; at++) {
        double x = coordinate_of(points, at, 0), y = coordinate_of(points, at, 1);
        for (size_t way = 0; way < DIRECTIONS; way++) {
            double reach = x * directions[way][0] + y * directions[way][1];
            if (at == 0 || reach > farthest[way]) {
                farthest[way] = reach;
                chosen[way] = at;
            }
        }
    }
    for (size_t at = 0; at < points->count; at += points->count / SAMPLE_POINTS + 1)
        chosen[count++] = at;
    buffer sample = {0};
    for (size_t at = 0; at < count; at++)
        for (size_t axis = 0; axis < points->dimension; axis++)
            buffer_append(&sample, &(double){coordinate_of(points, chosen[at], axis)},
                          sizeof(double));
    send_record(link, TAG_POINTS, buffer_span(&sample).start, sample.size);
    buffer_free(&sample);
}

/* They never gain an axis, so each batch comes back over those already sent. */
static bool transform(exchange *link, point_set *points, size_t dimension) {
    double *values = point_set_edit(points);
    for (size_t at = 0; values && at < points->count; at += BATCH_POINTS) {
        size_t count = points->count - at < BATCH_POINTS ? points->count - at : BATCH_POINTS;
        send_record(link, TAG_POINTS, values + at * points->dimension, count * point_bytes(points));
        if (next_record(link) != TAG_POINTS ||
            !take_record_into(link, values + at * dimension, count * dimension * sizeof *values))
            return fail_protocol(link);
    }
    send_record(link, TAG_END, "", 0);
    points->dimension = dimension;
    return values != NULL;
}

static bool follow_plan(exchange *link, point_set *const *sets, size_t count) {
    span plan;
    uint64_t dimension;
    if (next_record(link) != TAG_PLAN || !take_record(link, &plan))
        return fail_protocol(link);
    span metric = take_until(&plan, '\0');
    bool ok = read_count(take_until(&plan, '\0'), &dimension) && dimension >= 2, changes[2];
    span unit_text = take_until(&plan, '\0'), system = take_until(&plan, '\0');
    for (size_t at = 0; at < count; at++) {
        point_set *own = sets[at];
        changes[at] = take_until(&plan, '\0').size > 0;
        ok = ok && (changes[at] ? dimension <= own->dimension : dimension == own->dimension);
        own->is_north_first = own->is_geographic = is_word(metric, "earth");
        own->metric = own->is_geographic       ? NEARPAIR_EARTH
                      : is_word(metric, "sky") ? NEARPAIR_SKY
                                               : NEARPAIR_EUCLIDEAN;
        own->sky = sets[0]->sky;
        buffer_set(&own->unit, unit_text);
        buffer_set(&own->system, system);
        for (size_t axis = 0; own->is_geographic && axis < 2; axis++)
            buffer_set(&own->axis_names[axis], span_of(axis == 0 ? "latitude" : "longitude"));
    }
    for (size_t at = 0; ok && at < count; at++)
        ok = !changes[at] || transform(link, sets[at], (size_t)dimension);
    return ok || fail_protocol(link);
}

/* A system's own name is the first text that it quotes. */
static void describe_system(const point_set *points, buffer *text) {
    span rest = buffer_span(&points->system), name = take_until(&rest, '"');
    if (points->sky.kind != SKY_UNSTATED)
        describe_frame(points->sky, text);
    else if (name.size == 0)
        buffer_print(text, "%s", points->is_geographic ? "WGS 84" : "no stated system");
    else
        buffer_print(text, "%.*s",
                     SHOWN(rest.size > 0 ? take_until(&(span){rest.start, rest.size}, '"') : name));
}

static bool run_transformation(const table_pair *tables, const char *job, point_set *const *sets,
                               size_t count) {
    const read_options *options = tables->options;
    buffer request = {0}, need = {0}, title = {0};
    buffer_print(&request, "job=%s%cmetric=%s%c", job, 0,
                 !options->has_metric           ? ""
                 : is_on_earth(options->metric) ? "earth"
                 : asks_for_sphere(options)     ? "sky"
                                                : "flat",
                 0);
    for (size_t at = 0; at < count; at++) {
        point_set *own = sets[at];
        title.size = 0;
        describe_system(own, &title);
        buffer_print(&need, "%s%s is in %s", at > 0 ? " and " : "", own->log->name,
                     buffer_string(&title));
        buffer_print(&request, "table=%zu%s%s%s%c", own->dimension,
                     own->is_geographic ? " geographic" : "",
                     own->is_north_first ? " north_first" : "", own->is_scan ? " scan" : "", 0);
        buffer_print(&request, "name=%s%ctitle=%s%csystem=%s%cunit=%s%c", own->log->name, 0,
                     title.data, 0, buffer_string(&own->system), 0, buffer_string(&own->unit), 0);
    }
    exchange link;
    bool ok = begin_exchange(&link, tables->log, options, NULL, buffer_string(&need), &request);
    for (size_t at = 0; ok && at < count; at++)
        send_sample(&link, sets[at]);
    ok = ok && follow_plan(&link, sets, count);
    stream_close(&link.link);
    buffer_free(&need);
    buffer_free(&title);
    return ok;
}

/* Plain x and y beside a projected map are in its system, unless they are degrees where it is not.
 */
static bool check_plain(const table_pair *tables, const point_set *plain, const point_set *map) {
    if (plain->system.size > 0 || plain->is_geographic)
        return true;
    return plain->unit.size > 0 || !looks_like_degrees(plain) || looks_like_degrees(map) ||
           fail_in(tables->log, 0,
                   "%s states no coordinate system, and its numbers look like degrees, unlike "
                   "those of %s: "
                   "name its columns lon and lat, or if they are in that system, give their `unit`",
                   plain->log->name, map->log->name);
}

static bool is_projected(const point_set *points) {
    return points->is_geographic ? points->dimension == 3 : points->system.size > 0;
}

bool settle_systems(const table_pair *tables) {
    point_set *sets[] = {tables->points, tables->other};
    size_t count = sets[1] ? 2 : 1;
    if (count == 2 && (sets[0]->dimension == 0 || sets[1]->dimension == 0)) {
        sets[0] = sets[sets[0]->dimension == 0];
        count = 1;
    }
    const point_set *first = sets[0], *last = sets[count - 1];
    if (first->sky.kind != SKY_UNSTATED && last->sky.kind != SKY_UNSTATED &&
        !is_same_frame(first->sky, last->sky))
        return run_transformation(tables, "sky_frames", sets, count);
    bool are_both_geographic = first->is_geographic && last->is_geographic;
    if (!is_projected(first) && !is_projected(last))
        return !are_both_geographic ||
               same_bytes(buffer_span(&first->system), buffer_span(&last->system)) ||
               run_transformation(tables, "systems", sets, count);
    /* Any other mismatch is reported with the metric or the dimension. Maps may lose their heights.
     */
    bool are_placed = (first->is_geographic || first->system.size > 0) &&
                      (last->is_geographic || last->system.size > 0);
    if (first->metric == NEARPAIR_SKY || last->metric == NEARPAIR_SKY ||
        (first->dimension != last->dimension && (!are_placed || first->is_scan || last->is_scan)))
        return true;
    return check_plain(tables, first, last) && check_plain(tables, last, first) &&
           run_transformation(tables, "systems", sets, count);
}
