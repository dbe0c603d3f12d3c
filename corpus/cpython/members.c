// The members of an extension's objects, and the converters of `O&`.
#include <Python.h>

int each_row(void *data);
extern PyTypeObject WrapperType, ViewType, CursorType;

// The destructor is given the base, and nothing but a counted reference fills the member.
typedef struct { PyObject_HEAD PyObject *wrapped; } Wrapper;

static int wrapper_init(PyObject *object, PyObject *arguments, PyObject *keywords) {
    PyObject *wrapped;
    if (!PyArg_ParseTuple(arguments, "O", &wrapped))
        return -1;
    Py_INCREF(wrapped);
    ((Wrapper *)object)->wrapped = wrapped;
    return 0;
}
static void wrapper_dealloc(PyObject *object) {
    Wrapper *self = (Wrapper *)object;
    Py_TYPE(object)->tp_free(object); // expect: leak
}
PyTypeObject WrapperType = {.tp_init = wrapper_init, .tp_dealloc = wrapper_dealloc};

// The reference is added after the store, and is for only one of the members.
typedef struct { PyObject_HEAD Wrapper *owner; PyObject *weak; } View;

PyObject *new_view(Wrapper *owner) {
    View *view = PyObject_New(View, &ViewType);
    if (view) {
        view->owner = owner;
        Py_INCREF(owner);
    }
    return (PyObject *)view;
}
PyObject *remember(View *view, PyObject *other) {
    view->weak = other;
    Py_INCREF(other);
    return other;
}
static void view_dealloc(View *self) {
    PyObject_Del(self); // expect: leak
}
PyTypeObject ViewType = {.tp_dealloc = (destructor)view_dealloc};

// `tp_init` follows `tp_new`, and a method follows anything.
typedef struct { PyObject_HEAD PyObject *name, *state; char *text; } Cursor;

static PyObject *cursor_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    Cursor *self = (Cursor *)type->tp_alloc(type, 0);
    if (self) {
        self->name = PyUnicode_FromString("");
        self->text = PyMem_Malloc(8);
    }
    return (PyObject *)self;
}
static int cursor_init(Cursor *self, PyObject *arguments, PyObject *keywords) {
    PyObject *old = self->name;
    self->name = PyObject_Str(arguments); // expect: leak
    return 0;
}
static PyObject *cursor_restore(Cursor *self, PyObject *state) {
    self->state = PyTuple_GET_ITEM(state, 0); // expect: leak
    Py_INCREF(self->state);
    Py_RETURN_NONE;
}
static int cursor_clear(Cursor *self) {
    Py_CLEAR(self->name);
    Py_CLEAR(self->state);
    return 0;
}
static void cursor_dealloc(PyObject *object) {
    Cursor *self = (Cursor *)object;
    cursor_clear(self);
    PyMem_Free(self->text);
    Py_TYPE(object)->tp_free(object);
}
static PyMethodDef cursor_methods[] = {{"restore", (PyCFunction)cursor_restore, METH_O}, {NULL}};
PyTypeObject CursorType = {
    .tp_new = cursor_new, .tp_init = (initproc)cursor_init, .tp_dealloc = cursor_dealloc,
    .tp_clear = (inquiry)cursor_clear, .tp_methods = cursor_methods,
};

void released_twice_after_an_unknown_call(void) {
    PyObject *rows = PyList_New(0);
    each_row(rows);
    Py_XDECREF(rows);
    Py_XDECREF(rows); // expect: double-free
}

static int to_text(PyObject *object, void *target) {
    char **text = target;
    return PyBytes_Check(object) && (*text = PyMem_Malloc(8));
}
static int to_size(PyObject *object, size_t *size) {
    *size = PyLong_AsSize_t(object);
    return !PyErr_Occurred();
}
int unknown_converter(PyObject *object, void *target);

PyObject *converted(PyObject *arguments) {
    PyObject *path = NULL;
    char *text;
    size_t size;
    if (!PyArg_ParseTuple(arguments, "O&O&|O&", to_text, &text, to_size, &size, PyUnicode_FSConverter, &path))
        return NULL;
    PyMem_Free(text);
    Py_XDECREF(path);
    return PyLong_FromSize_t(size);
}
PyObject *converted_and_lost(PyObject *arguments) {
    char *text;
    int size;
    if (!PyArg_ParseTuple(arguments, "O&i", to_text, &text, &size))
        return NULL;
    if (size < 0)
        return NULL; // expect: leak
    PyMem_Free(text);
    Py_RETURN_NONE;
}
PyObject *converted_unseen(PyObject *arguments) {
    PyObject *object;
    if (!PyArg_ParseTuple(arguments, "O&", unknown_converter, &object))
        return NULL;
    Py_DECREF(object);
    Py_RETURN_NONE;
}

// Only the function that clears it knows its type.
typedef struct { PyObject_HEAD PyObject *hook, *memo; } Scanner;

static PyObject *scanner_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    Scanner *self = (Scanner *)type->tp_alloc(type, 0);
    if (self) {
        self->hook = PyObject_GetAttrString(arguments, "hook");
        self->memo = PyDict_New();
    }
    return (PyObject *)self;
}
static int scanner_clear(PyObject *self) {
    assert(self);
    Py_CLEAR(((Scanner *)self)->memo);
    return 0;
}
static void scanner_dealloc(PyObject *self) {
    Py_TRASHCAN_BEGIN(self, scanner_dealloc)
    scanner_clear(self);
    Py_TYPE(self)->tp_free(self); // expect: leak
    Py_TRASHCAN_END
}
PyTypeObject ScannerType = {.tp_new = scanner_new, .tp_dealloc = scanner_dealloc};

// Two tests of one object's type agree.
static char *text_of(PyObject *object) {
    return PyObject_TypeCheck(object, &CursorType) ? ((Cursor *)object)->text : PyMem_Malloc(8); // known false: double-free escape the result owns only for some types
}
void tested_in_a_callee(PyObject *object) {
    char *text = text_of(object);
    if (!PyObject_TypeCheck(object, &CursorType))
        PyMem_Free(text);
} // known false: leak escape likewise
void tested_twice(PyObject *object, PyObject *other) {
    PyObject *list = NULL;
    if (PyList_Check(object) && PySequence_Check(other))
        list = PyList_New(0);
    if (PyList_Check(object) && PySequence_Check(other))
        Py_XDECREF(list);
}
void tested_for_another(PyObject *object, PyObject *other) {
    PyObject *list = PySequence_Check(object) ? PyList_New(0) : NULL;
    if (PySequence_Check(other))
        Py_XDECREF(list);
} // expect: leak

// `tp_init` runs once, even if another function makes its objects.
typedef struct { PyObject_HEAD PyObject *id; } Ticket;
extern PyTypeObject TicketType;

static int ticket_init(Ticket *self, PyObject *arguments, PyObject *keywords) {
    return (self->id = PyObject_Str(arguments)) ? 0 : -1; // expect: leak escape
}
Ticket *renumbered(void) {
    Ticket *ticket = (Ticket *)PyObject_CallNoArgs((PyObject *)&TicketType);
    if (ticket)
        Py_XSETREF(ticket->id, PyLong_FromLong(1));
    return ticket;
}
PyTypeObject TicketType = {.tp_init = (initproc)ticket_init};
