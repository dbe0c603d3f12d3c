// An embedded interpreter. It takes its memory from `malloc`, and the objects here are of types with no free list.
// packages: python3-embed
// headers: Python.h structmember.h frameobject.h marshal.h datetime.h
// absent: .*_SizeT _Py_.* _Py(Object|Type|Trash|Err|ThreadState)_.* PyUnstable_.* PyUnicode_(Encode|Equal|Trans).*
// absent: .*(Ref|WithError|NativeBytes|_GET_.*|Optional.*|ManagedDict|RaisedException|_Watch|_Unwatch)
// absent: Py(CriticalSection2?|Mutex|Time)_.* PyEval_GetFrame.* Py_(GetConstant.*|HashPointer|IsFinalizing)
// absent: PyCell_(GET|SET) PyDict_(Pop.*|ContainsString) PyErr_(DisplayException|FormatUnraisable) PyException_.etArgs
// absent: PyFloat_AS_DOUBLE PyFrame_GetVar.* PyGen_GetCode PyList_(Clear|Extend) PyLong_(AsInt|FromUnicode) PyModule_Add
// absent: PyObject_(DelAttr.*|GenericHash|Get....Data) PySys_AuditTuple PyThreadState_GetUnchecked
// absent: PyType_(FromMetaclass|GetDict|GetFullyQualifiedName|GetModuleName|GetTypeDataSize)
// environment: PYTHONMALLOC=malloc
#define PY_SSIZE_T_CLEAN
#include <Python.h>

static PyObject *fresh(void) { return PyBytes_FromString("some bytes of its own"); }

typedef struct {
    PyObject_HEAD
    PyObject *label;
} Box;

static PyObject *box_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    Box *self = (Box *)type->tp_alloc(type, 0);
    if (self && !(self->label = fresh()))
        Py_CLEAR(self);
    return (PyObject *)self;
}
static void box_dealloc(Box *self) {
    Py_XDECREF(self->label);
    Py_TYPE(self)->tp_free(self);
}
static PyObject *box_label(Box *self, PyObject *unused) { return Py_NewRef(self->label); }
static PyObject *box_relabel(Box *self, PyObject *label) {
    Py_INCREF(label);
    Py_SETREF(self->label, label);
    Py_RETURN_NONE;
}
static PyMethodDef box_methods[] = {
    {"label", (PyCFunction)box_label, METH_NOARGS},
    {"relabel", (PyCFunction)box_relabel, METH_O},
    {NULL},
};
static PyTypeObject BoxType = {
    PyVarObject_HEAD_INIT(NULL, 0) "Box", sizeof(Box),
    .tp_new = box_new, .tp_dealloc = (destructor)box_dealloc, .tp_methods = box_methods,
};

static PyObject *module, *kept_for_good;

void set_up(void) {
    Py_NoSiteFlag = 1;
    Py_Initialize();
    PyType_Ready(&BoxType);
    module = PyModule_New("uses");
}

// New references

void right_new_reference(void) {
    PyObject *text = fresh();
    Py_XDECREF(text);
}
void wrong_error_path(void) {
    PyObject *text = fresh();
    if (!text)
        return;
    if (PyLong_AsLong(text) == -1) {
        PyErr_Clear();
        return; // expect: leak
    }
    Py_DECREF(text);
}
void wrong_doubled_release(void) {
    PyObject *text = fresh();
    Py_XDECREF(text);
    Py_XDECREF(text); // expect: double-free
}
void wrong_use_after_the_last_release(void) {
    PyObject *text = fresh();
    if (!text)
        return;
    Py_DECREF(text);
    volatile Py_ssize_t size = PyBytes_GET_SIZE(text); // expect: use-after-free
}
void right_second_reference(void) {
    PyObject *text = fresh();
    if (!text)
        return;
    Py_INCREF(text);
    Py_DECREF(text);
    volatile Py_ssize_t size = PyBytes_GET_SIZE(text);
    Py_CLEAR(text);
    Py_CLEAR(text);
}
void wrong_second_reference(void) {
    PyObject *text = fresh();
    Py_XINCREF(text);
    Py_XDECREF(text);
} // expect: leak
void right_static(void) {
    if (!kept_for_good)
        kept_for_good = fresh();
    Py_XINCREF(kept_for_good);
    PyModule_AddObject(module, "kept", kept_for_good);
}

// Borrowed and stolen references

void right_borrowed(void) {
    PyObject *pair = Py_BuildValue("(yy)", "first", "second");
    if (pair)
        PyObject_Size(PyTuple_GetItem(pair, 0));
    Py_XDECREF(pair);
}
void wrong_borrowed(void) {
    PyObject *item = fresh(), *single = item ? PyTuple_Pack(1, item) : NULL;
    if (single)
        Py_XDECREF(PyTuple_GetItem(single, 0)); // expect: double-free
    Py_XDECREF(single);
    Py_XDECREF(item);
}
void right_stolen(void) {
    PyObject *list = PyList_New(1);
    if (list)
        PyList_SET_ITEM(list, 0, fresh());
    Py_XDECREF(list);
}
void wrong_stolen(void) {
    PyObject *tuple = PyTuple_New(1), *item = fresh();
    if (tuple && item)
        PyTuple_SetItem(tuple, 0, item);
    Py_XDECREF(tuple);
    Py_XDECREF(item); // expect: double-free
}
void right_appended(void) {
    PyObject *list = PyList_New(0), *item = fresh();
    if (list && item)
        PyList_Append(list, item);
    Py_XDECREF(item);
    Py_XDECREF(list);
}
void wrong_appended(void) {
    PyObject *list = PyList_New(0);
    if (!list)
        return;
    PyList_Append(list, fresh()); // expect: leak
    Py_DECREF(list);
}
void right_stolen_on_success(void) {
    PyObject *value = fresh();
    if (PyModule_AddObject(Py_None, "value", value) < 0) {
        PyErr_Clear();
        Py_XDECREF(value);
    }
}
void wrong_stolen_on_success(void) {
    PyObject *value = fresh();
    if (PyModule_AddObject(Py_None, "value", value) < 0)
        PyErr_Clear();
} // expect: leak

// Formats

void right_building(void) {
    PyObject *lent = fresh();
    Py_XDECREF(Py_BuildValue("{s:O, s#:N}", "lent", lent, "stolen", (Py_ssize_t)6, fresh()));
    Py_XDECREF(lent);
}
void wrong_building(void) {
    Py_XDECREF(Py_BuildValue("O", fresh())); // expect: leak
}
void wrong_calling(void) {
    PyObject *text = fresh();
    Py_XDECREF(PyObject_CallFunction((PyObject *)&PyBool_Type, "N", text));
    Py_XDECREF(text); // expect: double-free
}
void right_parsing(void) {
    PyObject *arguments = Py_BuildValue("(yiy)", "object", 1, "text"), *object;
    char *copy;
    int number;
    if (arguments && PyArg_ParseTuple(arguments, "Oiet:right_parsing", &object, &number, "utf-8", &copy))
        PyMem_Free(copy);
    Py_XDECREF(arguments);
}
void wrong_parsing(void) {
    PyObject *arguments = Py_BuildValue("(y)", "text");
    char *copy;
    if (arguments)
        PyArg_ParseTuple(arguments, "et", "utf-8", &copy);
    Py_XDECREF(arguments);
} // expect: leak

// Buffers, exceptions and memory

void right_buffer(void) {
    PyObject *text = fresh();
    Py_buffer view;
    if (text && PyObject_GetBuffer(text, &view, PyBUF_SIMPLE) == 0)
        PyBuffer_Release(&view);
    Py_XDECREF(text);
}
void wrong_buffer(void) {
    PyObject *text = fresh();
    Py_buffer view;
    if (text)
        PyArg_Parse(text, "y*", &view);
    Py_XDECREF(text);
} // expect: leak
void right_exception(void) {
    PyObject *type, *value, *traceback;
    PyErr_SetString(PyExc_ValueError, "some message of its own");
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_NormalizeException(&type, &value, &traceback);
    PyErr_Restore(type, value, traceback);
    PyErr_Clear();
}
void wrong_exception(void) {
    PyObject *type, *value, *traceback;
    PyErr_SetString(PyExc_ValueError, "some message of its own");
    PyErr_Fetch(&type, &value, &traceback);
    Py_XDECREF(type);
    Py_XDECREF(traceback);
} // expect: leak
void right_memory(void) {
    int *numbers = PyMem_New(int, 4), *more = PyMem_Realloc(numbers, 64);
    PyMem_Free(more ? more : numbers);
    PyObject_Free(PyObject_Malloc(8));
    PyMem_RawFree(PyMem_RawCalloc(1, 8));
}
void wrong_memory(void) {
    void *block = PyMem_Malloc(8);
} // expect: leak

// Entry points

void right_type(void) {
    PyObject *box = PyObject_CallNoArgs((PyObject *)&BoxType);
    if (!box)
        return;
    Py_XDECREF(PyObject_CallMethod(box, "relabel", "N", fresh()));
    Py_XDECREF(PyObject_CallMethod(box, "label", NULL));
    Py_DECREF(box);
}

static void call(PyMethodDef *definition) {
    PyObject *function = PyCFunction_New(definition, NULL), *argument = fresh();
    if (function && argument)
        Py_XDECREF(PyObject_CallOneArg(function, argument));
    Py_XDECREF(function);
    Py_XDECREF(argument);
}

static PyObject *echo(PyObject *self, PyObject *argument) { return Py_NewRef(argument); }
void right_entry_point(void) {
    static PyMethodDef definition = {"echo", echo, METH_O};
    call(&definition);
}
static PyObject *echo_borrowed(PyObject *self, PyObject *argument) {
    return argument; // expect: double-free
}
void wrong_borrowed_result(void) {
    static PyMethodDef definition = {"echo", echo_borrowed, METH_O};
    call(&definition);
}
static PyObject *consume(PyObject *self, PyObject *argument) {
    Py_DECREF(argument); // expect: double-free
    Py_RETURN_NONE;
}
void wrong_released_argument(void) {
    static PyMethodDef definition = {"consume", consume, METH_O};
    call(&definition);
}
static PyObject *retain(PyObject *self, PyObject *argument) {
    Py_INCREF(argument);
    Py_RETURN_NONE; // expect: leak
}
void wrong_retained_argument(void) {
    static PyMethodDef definition = {"retain", retain, METH_O};
    call(&definition);
}
