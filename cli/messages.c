/* Prints messages, each as one line that is safe to show on a terminal. */
#include "messages.h"

#include "progress.h"
#include "vocabulary.h"

static atomic_int first_status;
static bool is_quiet;

int exit_status(void) {
    return first_status;
}

void be_quiet(void) {
    is_quiet = true;
}

static bool is_flag(const char *prefix, span option) {
    for (int flag = 0; flag < FLAG_NONE; flag++) {
        span name = span_of(flag_name((flag_id)flag));
        if (strip_one(&name, prefix) && same_bytes(name, option))
            return true;
    }
    return false;
}

/* `decimal comma` becomes --decimal comma. Other backquotes are the user's own text. */
static void spell_options(span text, bool is_second, buffer *line) {
    for (const char *open; (open = find_part(text, "`"));) {
        buffer_append_visible(line, span_between(text.start, open));
        text = span_between(open + 1, span_end(text));
        span rest = text, words = take_until(&rest, '`'), value = words, option = take_word(&value);
        if (words.size == text.size || !is_flag("--", option)) {
            buffer_append(line, "`", 1);
            continue;
        }
        buffer_print(line, is_second && is_flag("--other-", option) ? "--other-" : "--");
        buffer_append_visible(line, words);
        text = rest;
    }
    buffer_append_visible(line, text);
}

static void print_line(span text, bool is_second) {
    buffer line = {0};
    buffer_print(&line, "nearpair: ");
    spell_options(text, is_second, &line);
    buffer_append(&line, "\n", 1);
    progress_clear();
    write_all(standard_file(STANDARD_ERROR), buffer_span(&line));
    buffer_free(&line);
}

/* Only the first failure is shown, as later ones follow from it. */
static void say(report *log, message_kind kind, span text) {
    int none = STATUS_DONE, status = kind == MESSAGE_MISUSE ? STATUS_USAGE : STATUS_FAILED;
    if (kind == MESSAGE_FACT ? !is_quiet && first_status == STATUS_DONE
                             : atomic_compare_exchange_strong(&first_status, &none, status))
        print_line(text, log == &input_logs[1]);
}

static void show_reading(report *log, double fraction) {
    (void)log;
    progress_show("read", fraction);
}

report general_log = {.say = say, .show_progress = show_reading};
report input_logs[2] = {{.say = say, .show_progress = show_reading},
                        {.say = say, .show_progress = show_reading}};

void warn(const char *file, const char *text) {
    buffer line = {0};
    buffer_print(&line, "warning: %s%s%s", file ? file : "", file ? ": " : "", text);
    print_line(buffer_span(&line), false);
    buffer_free(&line);
}
