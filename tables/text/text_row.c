/* Converts the chosen texts of a row, and words the fault when one is not a number. */
#include "tables/text/text_row.h"

void report_bad_value(report *log, uint64_t line, const selection *chosen, size_t index, span text,
                      const char *advice) {
    buffer message = {0};
    span name = chosen->from->items[index].name;
    const angle_rule *rule = &chosen->angles[chosen->axes[0] != index];
    written_angle angle;
    bool is_past_a_day = !is_extra_axis(chosen, index) && rule->parts_are_hours &&
                         parse_angle(text, &angle) && angle.value > 24;
    buffer_print(&message, "column %zu", index + 1);
    if (name.size > 0)
        buffer_print(&message, " (%.*s)", SHOWN(name));
    if (text.size == 0)
        buffer_print(&message, " is empty");
    else if (chosen->from->items[index].has_points)
        buffer_print(&message, " holds \"%.*s\", which is not a point like those above it",
                     SHOWN(text));
    else if (is_past_a_day)
        buffer_print(&message, " holds \"%.*s\", which is past 24 hours", SHOWN(text));
    else
        buffer_print(&message, " holds \"%.*s\", which is not a finite number%s", SHOWN(text),
                     rule->role != ROLE_NONE && !is_extra_axis(chosen, index)
                         ? " or an angle of its kind"
                         : "");
    if (!is_utf8(text))
        advice = "it is not UTF-8: name its encoding, as in `encoding windows-1252`";
    else if (is_past_a_day)
        advice = "if the column is in degrees, give `unit deg`";
    report_fault(log, line, "%s; %s", buffer_string(&message),
                 advice ? advice : "`skip-invalid` leaves such rows out");
    buffer_free(&message);
}

bool add_text_row(const stream *input, const read_options *options, const selection *chosen,
                  const span *fields, point_set *points) {
    double *point = point_set_room(points, 1);
    if (!point)
        return false;
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        span text = fields[chosen->axes[axis]];
        points->has_rounded_integers |= is_rounded_integer(text);
        if (read_coordinate(text, options->decimal, chosen, axis, &point[axis]))
            continue;
        if (options->skip_invalid)
            point_set_skip(points, points->count);
        else
            report_bad_value(input->log, input->line, chosen, chosen->axes[axis], text,
                             is_number(text) ? "`decimal` gives its decimal mark" : NULL);
        return options->skip_invalid;
    }
    points->count++;
    for (size_t place = 0; place < points->texts_per_point; place++)
        name_list_add(&points->texts, fields[kept_as_text(chosen, place)]);
    return true;
}
