/* Passes between tables/ and Python. The readers' threads may come here, one at a time. */
#include "host.h"

#include "call.h"

/* Only scratch memory comes to this, on threads that cannot unwind. */
void run_out_of_memory(void) {
    Py_FatalError("nearpair: out of memory while reading a table");
}

static host *host_of(const report *log) {
    return ((const host_log *)log)->owner;
}

/* With the GIL. The exception waits for host_return, as this may be another thread. */
static bool check_raised(host *self) {
    if (!PyErr_Occurred())
        return true;
    if (self->error_type)
        PyErr_Clear();
    else
        PyErr_Fetch(&self->error_type, &self->error, &self->traceback);
    self->general.log.has_failed = self->inputs[0].log.has_failed = true;
    self->inputs[1].log.has_failed = true;
    return false;
}

static void say(report *log, message_kind kind, span text) {
    host *self = host_of(log);
    if (kind == MESSAGE_FACT)
        name_list_add(&self->notes, text);
    else if (self->failure.size == 0)
        buffer_set(&self->failure, text);
}

static void look_for_signals(report *log, double fraction) {
    (void)fraction;
    host *self = host_of(log);
    if (PyThread_get_thread_ident() != self->thread_id)
        return;
    PyGILState_STATE state = PyGILState_Ensure();
    PyErr_CheckSignals();
    check_raised(self);
    PyGILState_Release(state);
}

static bool pass_bytes(host *self, const char *method, span bytes) {
    PyGILState_STATE state = PyGILState_Ensure();
    if (!self->error_type)
        Py_XDECREF(
            PyObject_CallMethod(self->object, method, "y#", bytes.start, (Py_ssize_t)bytes.size));
    bool ok = check_raised(self) && !self->error_type;
    PyGILState_Release(state);
    return ok;
}

bool host_write_rows(void *self, span bytes) {
    return pass_bytes(self, "write_rows", bytes);
}

static bool host_copy_input(void *self, span bytes) {
    return pass_bytes(self, "copy_input", bytes);
}

static bool push_request(stream *link, span bytes) {
    return pass_bytes(host_of(link->log), "push", bytes);
}

static size_t pull_answer(stream *link, char *into, size_t room) {
    host *self = host_of(link->log);
    if (self->taken == (size_t)self->answer.len) {
        PyGILState_STATE state = PyGILState_Ensure();
        PyBuffer_Release(&self->answer);
        self->answer.len = 0;
        self->taken = 0;
        PyObject *bytes = PyObject_CallMethod(self->object, "pull", NULL);
        if (bytes && PyObject_GetBuffer(bytes, &self->answer, PyBUF_SIMPLE) != 0)
            self->answer = (Py_buffer){0};
        Py_XDECREF(bytes);
        check_raised(self);
        PyGILState_Release(state);
    }
    size_t left = (size_t)self->answer.len - self->taken, size = left < room ? left : room;
    if (size > 0)
        memcpy(into, (const char *)self->answer.buf + self->taken, size);
    self->taken += size;
    return size;
}

static bool borrow_points(stream *link, nearpair_points *view) {
    host *self = host_of(link->log);
    PyGILState_STATE state = PyGILState_Ensure();
    PyObject *array = PyObject_GetAttrString(self->object, "lent");
    PyBuffer_Release(&self->lent);
    if (array)
        view_points(array, &self->lent, view);
    Py_XDECREF(array);
    bool ok = check_raised(self);
    PyGILState_Release(state);
    return ok;
}

/* The libraries need to seek, so anything but a whole file is copied first. */
static bool start_converter(const read_options *options, stream *input, const char *need,
                            stream *link) {
    (void)need;
    host *self = host_of(link->log);
    link->pull = pull_answer;
    link->push = push_request;
    link->borrow = borrow_points;
    self->taken = (size_t)self->answer.len;
    bool ok = pass_bytes(self, "begin", span_of(""));
    if (ok && input && !is_whole_file(input))
        ok = copy_stream(input, options->memory_budget, (byte_sink){host_copy_input, self});
    return ok;
}

static const char *text_option(PyObject *options, const char *name) {
    PyObject *value = PyDict_GetItemString(options, name);
    return value && value != Py_None && !PyErr_Occurred() ? PyBytes_AsString(value) : NULL;
}

static uint64_t count_option(PyObject *options, const char *name) {
    PyObject *value = PyDict_GetItemString(options, name);
    return value && !PyErr_Occurred() ? PyLong_AsUnsignedLongLong(value) : 0;
}

bool host_open(host *self, PyObject *object) {
    *self = (host){.object = object, .thread_id = PyThread_get_thread_ident()};
    host_log *logs[] = {&self->general, &self->inputs[0], &self->inputs[1]};
    for (size_t at = 0; at < COUNT_OF(logs); at++)
        *logs[at] = (host_log){{.say = say, .show_progress = look_for_signals}, self};
    PyObject *given = PyObject_GetAttrString(object, "options");
    if (!given)
        return false;
    self->options = (read_options){
        .columns = text_option(given, "columns"),
        .id = text_option(given, "id"),
        .weights = text_option(given, "weights"),
        .radii = text_option(given, "radii"),
        .by = text_option(given, "by"),
        .different = text_option(given, "different"),
        .with = text_option(given, "with"),
        .layer = text_option(given, "layer"),
        .unit = text_option(given, "unit"),
        .encoding = text_option(given, "encoding"),
        .has_metric = PyDict_GetItemString(given, "metric") != NULL,
        .metric = (nearpair_metric)count_option(given, "metric"),
        .has_frame = PyDict_GetItemString(given, "frame") != NULL,
        .frame = count_option(given, "frame"),
        .ignores_cell = count_option(given, "ignores_cell"),
        .skip_invalid = count_option(given, "skip_invalid"),
        .marks_lines = count_option(given, "marks_lines"),

        .header = (header_choice)count_option(given, "header"),
        .decimal = (decimal_mark)count_option(given, "decimal"),
        .skip_lines = count_option(given, "skip_lines"),
        .threads = (size_t)count_option(given, "threads"),
        .memory_budget = (size_t)count_option(given, "memory_budget"),
        .start_converter = start_converter,
    };
    const char *delimiter = text_option(given, "delimiter");
    if (delimiter) /* a failure stops the reading */
        read_delimiter(&self->inputs[0].log, delimiter, &self->options.delimiter);
    Py_DECREF(given);
    return !PyErr_Occurred();
}

void host_enter(host *self) {
    self->thread = PyEval_SaveThread();
}

bool host_return(host *self) {
    PyEval_RestoreThread(self->thread);
    if (self->error_type) {
        PyErr_Restore(self->error_type, self->error, self->traceback);
        return false;
    }
    for (size_t at = 0; at < name_list_count(&self->notes) && !PyErr_Occurred(); at++) {
        span text = name_list_get(&self->notes, at);
        Py_XDECREF(PyObject_CallMethod(self->object, "take_note", "y#", text.start,
                                       (Py_ssize_t)text.size));
    }
    if (self->failure.size > 0 && !PyErr_Occurred())
        Py_XDECREF(PyObject_CallMethod(self->object, "fail", "y#", self->failure.data,
                                       (Py_ssize_t)self->failure.size));
    return !PyErr_Occurred();
}

void host_close(host *self) {
    PyBuffer_Release(&self->answer);
    PyBuffer_Release(&self->lent);
    buffer_free(&self->failure);
    name_list_free(&self->notes);
}
