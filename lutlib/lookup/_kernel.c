/* Python's binding of the kernel. table.py checks the arrays' types and shapes. */
#define Py_LIMITED_API 0x030b0000
#include <Python.h>
#include <float.h>

#include "../kernel/rgl_layers.h"

enum { FIXED_ARRAYS = 14, ARRAY_COUNT = 28 }; /* those of rgl_data_2, then of rgl_layers_2 */
enum { MOST_OUTPUTS = RGL_DEDX2_PT + 1 };

/* Not Py_RETURN_NONE. In the headers of Python 3.12 and 3.13 it takes no reference, even under the
 * stable ABI, so that a module built there would use up the None of 3.11. */
static PyObject *none(void) { return Py_NewRef(Py_None); }

typedef struct {
    PyObject_HEAD
    rgl_table *table;
    Py_buffer arrays[ARRAY_COUNT];
    PyObject *state_type;
    PyObject *codes;       /* name -> rgl_property, for every name of what the table has */
    PyObject *all_outputs; /* their short names, as a tuple */
    PyObject *short_names[MOST_OUTPUTS]; /* by rgl_property, borrowed from that tuple */
    PyObject *outputs_key, *status_key;
} Kernel;

static void kernel_dealloc(PyObject *object) {
    Kernel *self = (Kernel *)object;
    PyTypeObject *type = Py_TYPE(object);
    rgl_close(self->table);
    for (int k = 0; k < ARRAY_COUNT; k++) PyBuffer_Release(&self->arrays[k]);
    Py_XDECREF(self->state_type), Py_XDECREF(self->codes), Py_XDECREF(self->all_outputs);
    Py_XDECREF(self->outputs_key), Py_XDECREF(self->status_key);
    PyObject_Free(object);
    Py_DECREF(type);
}

/* `n` are the sizes of rgl_layers_2, and `a` its arrays, each in the struct's order. */
static rgl_layers_2 layers_of(const Py_ssize_t n[8], const Py_buffer *a) {
    const size_t sizes[] = {(size_t)n[0], (size_t)n[1], (size_t)n[2], (size_t)n[3], (size_t)n[4]};
    return (rgl_layers_2){sizes[0],  sizes[1],  sizes[2],
                          sizes[3],  sizes[4],  {(size_t)n[5], (size_t)n[6], (size_t)n[7]},
                          a[0].buf,  a[1].buf,  a[2].buf,
                          a[3].buf,  a[4].buf,  a[5].buf,
                          a[6].buf,  a[7].buf,  a[8].buf,
                          a[9].buf,  a[10].buf, a[11].buf,
                          a[12].buf, a[13].buf};
}

/* The rgl_property of a name, or -1. */
static int code_of(const Kernel *self, PyObject *name) {
    PyObject *code = PyDict_GetItem(self->codes, name);
    return code ? (int)PyLong_AsLong(code) : -1;
}

static void index_short_names(Kernel *self) {
    for (Py_ssize_t n = 0; n < PyTuple_Size(self->all_outputs); n++) {
        PyObject *name = PyTuple_GetItem(self->all_outputs, n);
        const int code = code_of(self, name);
        if (code >= 0 && code < MOST_OUTPUTS) self->short_names[code] = name;
    }
}

static PyObject *kernel_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    (void)keywords;
    rgl_data_1 d;
    rgl_envelope_2 e;
    Py_ssize_t sizes[7], n[8]; /* the second are those of the layers */
    PyObject *arrays, *state_type, *outputs, *codes;
    if (!PyArg_ParseTuple(args, "(iiiiii)(nnnnnnn)(ddddddddddd)O!(nnnnnnnn)O!O!O!", &d.mesh,
                          &d.degree, &d.log_rows, &d.surface_mask, &d.band_status, &d.cut_status,
                          &sizes[0], &sizes[1], &sizes[2], &sizes[3], &sizes[4], &sizes[5],
                          &sizes[6], &d.gas_constant, &d.T_critical, &d.p_critical, &d.rho_critical,
                          &d.T_min, &d.T_max, &d.p_min, &d.p_max, &d.edge_slack, &d.T_enhancement,
                          &e.seam, &PyTuple_Type, &arrays, &n[0], &n[1], &n[2], &n[3], &n[4], &n[5],
                          &n[6], &n[7], &PyType_Type, &state_type, &PyTuple_Type, &outputs,
                          &PyDict_Type, &codes))
        return NULL;
    const int has_layers = n[0] > 0; /* the count of variables */
    Kernel *self = (Kernel *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->state_type = Py_NewRef(state_type), self->codes = Py_NewRef(codes);
    self->all_outputs = Py_NewRef(outputs);
    index_short_names(self);
    int sound = (self->outputs_key = PyUnicode_InternFromString("outputs")) &&
                (self->status_key = PyUnicode_InternFromString("status"));
    for (int k = 0; sound && k < (has_layers ? ARRAY_COUNT : FIXED_ARRAYS); k++) {
        PyObject *array = PyTuple_GetItem(arrays, k);
        sound = array && PyObject_GetBuffer(array, &self->arrays[k], PyBUF_SIMPLE) == 0;
    }
    if (sound) {
        const Py_buffer *a = self->arrays;
        d.x_nodes = (size_t)sizes[0], d.y_nodes = (size_t)sizes[1],
        d.liquid_rows = (size_t)sizes[2];
        d.range_segments = (size_t)sizes[3], d.band_segments = (size_t)sizes[4];
        d.x = a[0].buf, d.y = a[1].buf, d.potential = a[2].buf, d.range_knots = a[3].buf;
        d.range = a[4].buf, d.band_knots = a[5].buf, d.band = a[6].buf, d.surfaces = a[7].buf;
        d.cell_flags = a[8].buf;
        e.lobe_segments = (size_t)sizes[5], e.patch_count = (size_t)sizes[6];
        e.lobe_knots = a[9].buf, e.lobe = a[10].buf, e.patch_knots = a[11].buf;
        e.patches = a[12].buf, e.patch_status = a[13].buf;
        const rgl_layers_2 layers = layers_of(n, a + FIXED_ARRAYS);
        int status = rgl_create(&(rgl_data_2){d, e}, has_layers ? &layers : NULL, &self->table);
        if (status == RGL_OK) return (PyObject *)self;
        PyErr_SetString(status == RGL_NO_MEMORY ? PyExc_MemoryError : PyExc_ValueError,
                        rgl_status_text(status));
    }
    Py_DECREF(self);
    return NULL;
}

static PyObject *kernel_batch(PyObject *object, PyObject *args) {
    rgl_request request = {((Kernel *)object)->table, 0, 0, 0, NULL, 0, 0};
    Py_buffer properties, first, second, variables, values, status, warm;
    Py_ssize_t start, stop;
    if (!PyArg_ParseTuple(args, "iiy*y*y*y*w*w*w*nn", &request.pair, &request.options, &properties,
                          &first, &second, &variables, &values, &status, &warm, &start, &stop))
        return NULL;
    request.count = (int)(properties.len / (Py_ssize_t)sizeof(int)),
    request.properties = properties.buf;
    request.stride = (size_t)status.len;
    const Py_ssize_t bytes = status.len * (Py_ssize_t)sizeof(double);
    const int variable_count = rgl_variable_count(request.table);
    int failure =
        variable_count ? rgl_check_layered_request(&request) : rgl_check_request(&request);
    if (first.len != bytes || second.len != bytes || variables.len != variable_count * bytes ||
        values.len != request.count * bytes || (warm.len && warm.len != 2 * bytes) || start < 0 ||
        start > stop || stop > status.len)
        failure = RGL_BAD_ARGUMENT;
    if (failure == RGL_OK) {
        const rgl_batch batch = {(size_t)(stop - start),
                                 (double *)first.buf + start,
                                 (double *)second.buf + start,
                                 (double *)values.buf + start,
                                 warm.len ? (double *)warm.buf + 2 * start : NULL,
                                 (signed char *)status.buf + start};
        PyThreadState *thread = PyEval_SaveThread();
        if (!variable_count) rgl_run_batch(&request, &batch);
        else
            rgl_run_layered_batch(&request,
                                  &(rgl_layered_batch){batch, (double *)variables.buf + start});
        PyEval_RestoreThread(thread);
    }
    PyBuffer_Release(&properties), PyBuffer_Release(&first), PyBuffer_Release(&second);
    PyBuffer_Release(&values), PyBuffer_Release(&status), PyBuffer_Release(&warm);
    PyBuffer_Release(&variables);
    if (failure != RGL_OK) return PyErr_Format(PyExc_ValueError, "%s", rgl_status_text(failure));
    return none();
}

static int store(PyObject *state, PyObject *name, PyObject *value) {
    int result = value ? PyObject_GenericSetAttr(state, name, value) : -1;
    Py_XDECREF(value);
    return result;
}

/* The pair that has these two properties, or -1. `first` receives the place of its first input. */
static int pair_of(const int properties[2], int *first) {
    for (int pair = 0; pair < RGL_PAIR_COUNT; pair++)
        for (*first = 0; *first < 2; ++*first)
            if (properties[*first] == rgl_input(pair, 0) &&
                properties[!*first] == rgl_input(pair, 1))
                return pair;
    return -1;
}

/* Answer state(**request) for two floats, one for each variable, and an optional tuple of outputs.
 * Anything else, and any failure, gives None and takes the general path, which also words the
 * errors. */
static PyObject *kernel_scalar(PyObject *object, PyObject *request) {
    const Kernel *self = (Kernel *)object;
    PyObject *key, *value, *outputs = self->all_outputs;
    int found = 0, names[2], properties[MOST_OUTPUTS], variable_count = 0;
    double volume = 0, given[2], variables[RGL_MAX_VARIABLES], values[MOST_OUTPUTS];
    for (Py_ssize_t at = 0; PyDict_Next(request, &at, &key, &value);) {
        if (key == self->outputs_key && PyTuple_CheckExact(value)) {
            outputs = value;
            continue;
        }
        if (!PyFloat_Check(value)) return none();
        const int code = code_of(self, key);
        if (code == RGL_X1 || code == RGL_X2)
            variables[code == RGL_X2] = PyFloat_AsDouble(value), variable_count++;
        else if (found == 2) return none();
        else if (code != RGL_V) names[found] = code, given[found++] = PyFloat_AsDouble(value);
        else if (!((volume = PyFloat_AsDouble(value)) > DBL_MIN)) return none();
        else names[found] = RGL_RHO, given[found++] = 1 / volume;
    }
    const Py_ssize_t count = PyTuple_Size(outputs);
    if (found < 2 || count > MOST_OUTPUTS) return none();
    for (Py_ssize_t n = 0; n < count; n++)
        properties[n] = code_of(self, PyTuple_GetItem(outputs, n));
    int first;
    const int pair = pair_of(names, &first);
    if (pair < 0) return none();
    const int status = rgl_state_at(self->table, pair, given[first], given[!first], variable_count,
                                    variables, (int)count, properties, values, NULL, 0);
    if (status >= RGL_OUT_OF_RANGE) return none();

    PyObject *state = PyType_GenericAlloc((PyTypeObject *)self->state_type, 0);
    int failed = !state;
    for (Py_ssize_t n = 0; !failed && n < count; n++) {
        const int property = properties[n];
        const double number = property == RGL_V && volume > 0 ? volume : values[n];
        failed =
            store(state, self->short_names[property],
                  property == RGL_PHASE ? PyLong_FromDouble(number) : PyFloat_FromDouble(number));
    }
    if (!failed && store(state, self->status_key, PyLong_FromLong(status)) == 0) return state;
    Py_XDECREF(state);
    return NULL;
}

static PyObject *lanes(PyObject *module, PyObject *options) {
    (void)module;
    const long bits = PyLong_AsLong(options);
    return PyErr_Occurred() ? NULL : PyLong_FromLong(rgl_lanes(rgl_widest_lanes(), (int)bits));
}

static PyMethodDef kernel_methods[] = {{"batch", kernel_batch, METH_VARARGS, NULL},
                                       {"scalar", kernel_scalar, METH_O, NULL},
                                       {NULL, NULL, 0, NULL}};
static PyType_Slot kernel_slots[] = {{Py_tp_new, (void *)kernel_new},
                                     {Py_tp_dealloc, (void *)kernel_dealloc},
                                     {Py_tp_methods, kernel_methods},
                                     {0, NULL}};
static PyType_Spec kernel_spec = {"lutlib.lookup._kernel.Kernel", sizeof(Kernel), 0,
                                  Py_TPFLAGS_DEFAULT, kernel_slots};
static PyMethodDef module_methods[] = {{"lanes", lanes, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef module_definition = {PyModuleDef_HEAD_INIT,
                                        "lutlib.lookup._kernel",
                                        NULL,
                                        -1,
                                        module_methods,
                                        NULL,
                                        NULL,
                                        NULL,
                                        NULL};

PyMODINIT_FUNC PyInit__kernel(void) {
    PyObject *module = PyModule_Create(&module_definition), *type = PyType_FromSpec(&kernel_spec);
    if (!module || !type || PyModule_AddObjectRef(module, "Kernel", type) < 0) Py_CLEAR(module);
    Py_XDECREF(type);
    return module;
}
