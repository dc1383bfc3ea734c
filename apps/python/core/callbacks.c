#include "callbacks.h"

#include <time.h>

/* Taking the GIL can cost milliseconds beside a busy thread, so it is rarely done for signals. */
enum { SIGNAL_CHECK_MS = 50 };

static bool enter_python(void) {
    assert(running_call && running_call->released);
    if (running_call->raised)
        return false;
    PyEval_RestoreThread(running_call->released);
    return true;
}

static bool leave_python(PyObject *result) {
    Py_XDECREF(result);
    running_call->raised = PyErr_Occurred() != NULL;
    running_call->released = PyEval_SaveThread();
    return !running_call->raised;
}

bool call_back(PyObject *function, uint64_t *answer, const char *format, ...) {
    if (!enter_python())
        return false;
    va_list list;
    va_start(list, format);
    PyObject *const arguments = Py_VaBuildValue(format, list);
    va_end(list);
    PyObject *const result = arguments ? PyObject_CallObject(function, arguments) : NULL;
    Py_XDECREF(arguments);
    if (result && answer)
        number_from(result, answer);
    return leave_python(result);
}

static bool is_time_to_check(call *self) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    const int64_t now_ms = (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
    const bool due = self->next_check_ms && now_ms >= self->next_check_ms;
    if (due || !self->next_check_ms)
        self->next_check_ms = now_ms + SIGNAL_CHECK_MS;
    return due;
}

bool on_progress(void *Py_UNUSED(context), uint64_t done, uint64_t total) {
    call *const self = running_call;
    if (self->progress && !call_back(self->progress, NULL, "(KK)", (unsigned long long)done,
                                     (unsigned long long)total))
        return false;
    if (!is_time_to_check(self) || !enter_python())
        return !self->raised;
    if (PyErr_CheckSignals() == 0 && is_handle(self->binding->takes[0]))
        handle_check((handle *)self->arguments[0]); /* another thread may have closed the store */
    return leave_python(NULL);
}

void on_notice(void *Py_UNUSED(context), const char *message) {
    call_back(running_call->notice, NULL, "(y)", message);
}

int on_read(void *context, void *buffer, size_t capacity, size_t *count) {
    if (!enter_python())
        return ECANCELED;
    PyObject *const piece = PyObject_CallFunction(context, "n", (Py_ssize_t)capacity);
    char *bytes;
    Py_ssize_t size;
    if (piece && PyBytes_AsStringAndSize(piece, &bytes, &size) == 0) {
        if ((size_t)size <= capacity)
            memcpy(buffer, bytes, *count = (size_t)size);
        else
            PyErr_SetString(PyExc_ValueError, "read() gave more bytes than it was asked for");
    }
    return leave_python(piece) ? 0 : ECANCELED;
}

int on_write(void *context, const void *bytes, size_t count) {
    return !count || call_back(context, NULL, "(y#)", bytes, (Py_ssize_t)count) ? 0 : ECANCELED;
}
