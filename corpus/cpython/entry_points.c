// What a function owes the interpreter that calls it.
#include <Python.h>

typedef struct {
    PyObject_HEAD
    PyObject *name, *value, *forgotten;
    char *text;
} Item;

static PyObject *cache;

static int item_init(Item *self, PyObject *arguments, PyObject *keywords) {
    PyObject *name;
    if (!PyArg_ParseTuple(arguments, "O", &name))
        return -1;
    Py_INCREF(name);
    Py_XSETREF(self->name, name);
    Py_XSETREF(self->forgotten, PyList_New(0));
    PyMem_Free(self->text);
    self->text = PyMem_Malloc(8);
    return 0;
}
static int item_traverse(Item *self, visitproc visit, void *arg) {
    Py_VISIT(self->name);
    Py_VISIT(self->value);
    return 0;
}
static int item_clear(Item *self) {
    Py_CLEAR(self->name);
    Py_CLEAR(self->value);
    return 0;
}
static void item_dealloc(Item *self) {
    PyObject_GC_UnTrack(self);
    Py_TRASHCAN_BEGIN(self, item_dealloc)
    item_clear(self);
    PyMem_Free(self->text);
    Py_TYPE(self)->tp_free(self); // expect: leak
    Py_TRASHCAN_END
}

static PyObject *get_name(Item *self, void *closure) {
    PyObject *name = self->name ? self->name : Py_None;
    Py_INCREF(name);
    return name;
}
static PyObject *get_borrowed_member(Item *self, void *closure) {
    return self->value; // expect: double-free
}
static PyObject *get_lazily(Item *self, void *closure) {
    if (!self->value)
        self->value = PyList_New(0);
    Py_XINCREF(self->value);
    return self->value;
}
static int set_value(Item *self, PyObject *value, void *closure) {
    PyObject *old = self->value;
    Py_XINCREF(value);
    self->value = value;
    Py_XDECREF(old);
    return 0;
}
static int set_without_a_reference(Item *self, PyObject *value, void *closure) {
    Py_XDECREF(self->value);
    self->value = value; // expect: double-free
    return 0;
}
static int set_without_a_release(Item *self, PyObject *value, void *closure) {
    Py_XINCREF(value);
    self->value = value; // expect: leak
    return 0;
}
static PyGetSetDef item_getset[] = {
    {"name", (getter)get_name, (setter)set_value},
    {"a", (getter)get_borrowed_member, (setter)set_without_a_reference},
    {"b", (getter)get_lazily, (setter)set_without_a_release},
    {NULL},
};

static PyObject *item_iter(PyObject *self) {
    Py_INCREF(self);
    return self;
}
static PyObject *item_next(Item *self) {
    PyObject *value = self->value;
    self->value = NULL;
    return value;
}
static PyObject *item_compare(PyObject *self, PyObject *other, int op) {
    if (self != other)
        Py_RETURN_NOTIMPLEMENTED;
    Py_RETURN_RICHCOMPARE(0, 0, op);
}
static PyTypeObject ItemType = {
    PyVarObject_HEAD_INIT(NULL, 0) "Item", sizeof(Item),
    .tp_init = (initproc)item_init, .tp_dealloc = (destructor)item_dealloc, .tp_getset = item_getset,
    .tp_traverse = (traverseproc)item_traverse, .tp_clear = (inquiry)item_clear,
    .tp_iter = item_iter, .tp_iternext = (iternextfunc)item_next, .tp_richcompare = item_compare,
};

static PyObject *none_without_a_reference(PyObject *module, PyObject *arguments) {
    if (PyTuple_GET_SIZE(arguments))
        return PyLong_FromLong(1);
    return Py_None; // expect: double-free
}
static PyObject *borrowed_from_a_dictionary(PyObject *module, PyObject *dictionary) {
    return PyDict_GetItemString(dictionary, "key"); // expect: double-free
}
static PyObject *borrowed_from_a_tuple(PyObject *module, PyObject *arguments) {
    return PyTuple_GET_ITEM(arguments, 0); // expect: double-free
}
static PyObject *released_from_a_list(PyObject *module, PyObject *list) {
    PyObject *item = PyList_GET_ITEM(list, 0);
    Py_DECREF(item); // expect: double-free
    Py_RETURN_NONE;
}
static PyObject *replaced_in_a_list(PyObject *module, PyObject *list) {
    PyObject *old = PyList_GET_ITEM(list, 0);
    PyList_SET_ITEM(list, 0, PyLong_FromLong(1));
    Py_DECREF(old); // known false: double-free escape what the list still holds is not followed
    Py_RETURN_NONE;
}
static PyObject *released_after_parsing(PyObject *module, PyObject *arguments) {
    PyObject *object;
    if (!PyArg_ParseTuple(arguments, "O:released_after_parsing_with_a_long_name", &object))
        return NULL;
    Py_DECREF(object); // expect: double-free
    Py_RETURN_TRUE;
}
static PyObject *stolen_argument(PyObject *module, PyObject *argument) {
    return Py_BuildValue("(N)", argument); // expect: double-free
}
static PyObject *counted_after_the_theft(PyObject *module, PyObject *argument) {
    PyObject *tuple = PyTuple_New(1);
    if (!tuple)
        return NULL;
    PyTuple_SET_ITEM(tuple, 0, argument);
    Py_INCREF(argument);
    return tuple;
}
static PyObject *counted_twice(PyObject *module, PyObject *unused) {
    PyObject *list = PyList_New(0);
    Py_XINCREF(list);
    return list; // expect: leak
}
static PyObject *held_on_an_error_path(PyObject *module, PyObject *list) {
    PyObject *item = PyList_GetItem(list, 0);
    if (!item)
        return NULL;
    Py_INCREF(item);
    if (PyList_Sort(list) < 0)
        return NULL; // expect: leak
    return item;
}
static PyObject *cached(PyObject *module, PyObject *unused) {
    if (!cache && !(cache = PyDict_New()))
        return NULL;
    return Py_NewRef(cache);
}
static PyObject *sum(PyObject *module, PyObject *iterable) {
    PyObject *iterator = PyObject_GetIter(iterable), *item;
    long total = 0;
    if (!iterator)
        return NULL;
    while ((item = PyIter_Next(iterator))) {
        total += PyLong_AsLong(item);
        Py_DECREF(item);
    }
    Py_DECREF(iterator);
    return PyErr_Occurred() ? NULL : PyLong_FromLong(total);
}
static PyObject *asks_for_an_error(PyObject *module, PyObject *callable) {
    PyObject *result = PyObject_CallNoArgs(callable);
    if (PyErr_Occurred())
        return NULL;
    return result;
}
static PyObject *look_up(PyObject *dictionary) { return PyDict_GetItemString(dictionary, "key"); }
static PyObject *borrowed_through_a_helper(PyObject *module, PyObject *dictionary) {
    return look_up(dictionary); // expect: double-free
}

static PyMethodDef methods[] = {
    {"a", none_without_a_reference}, {"b", borrowed_from_a_dictionary}, {"c", borrowed_from_a_tuple},
    {"d", released_from_a_list},     {"e", replaced_in_a_list},         {"f", released_after_parsing},
    {"g", stolen_argument},          {"h", counted_after_the_theft},    {"i", counted_twice},
    {"j", held_on_an_error_path},    {"k", cached},                     {"l", sum},
    {"m", asks_for_an_error},        {"n", borrowed_through_a_helper},  {NULL},
};

// A heap type's instance owns a reference to it.
static void heap_dealloc(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    freefunc release = type->tp_free;
    release(self);
    Py_DECREF(type); // known false: double-free escape only a heap type is owned by its instances
}
static PyObject *heap_iter(PyObject *self) {
    return self; // expect: double-free
}
static PyType_Slot slots[] = {{Py_tp_dealloc, heap_dealloc}, {Py_tp_iter, heap_iter}, {0}};
static PyType_Spec heap_spec = {"Heap", sizeof(PyObject), 0, 0, slots};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "entry_points", NULL, -1, methods};
static PyObject *Error, *HeapType;

PyMODINIT_FUNC PyInit_entry_points(void) {
    PyObject *module = PyModule_Create(&definition);
    if (!module)
        return NULL;
    Py_INCREF(&ItemType);
    PyModule_AddObject(module, "Item", (PyObject *)&ItemType);
    Error = PyErr_NewException("entry_points.Error", NULL, NULL); // expect: leak escape
    Py_XINCREF(Error);
    PyModule_AddObject(module, "Error", Error);
    HeapType = PyType_FromSpec(&heap_spec); // expect: leak escape
    PyModule_AddObject(module, "Heap", HeapType);
    return module;
}

// A module is made once.
static PyObject *Warning_, *Failure, **const exceptions[] = {&Warning_, &Failure, NULL};

static int make_exceptions(void) {
    for (int i = 0; exceptions[i]; i++)
        if (!(*exceptions[i] = PyErr_NewException("entry_points.Failure", NULL, NULL))) // expect: leak escape
            return -1;
    return 0;
}
PyMODINIT_FUNC PyInit_in_phases(void) {
    return make_exceptions() ? NULL : PyModuleDef_Init(&definition);
}
PyMODINIT_FUNC PyInit_borrowed(void) {
    return PyImport_AddModule("borrowed"); // expect: double-free
}
