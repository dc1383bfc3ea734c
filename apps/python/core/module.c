/* dabdb._core: the library's calls, made safe. The package around it adds Python's habits. */
#include "call.h"
#include "owned.h"
#include "set.h"

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void) {
    static PyMethodDef functions[] = {{"check_unsigned", numbers_check_unsigned, METH_O, NULL},
                                      {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "dabdb._core", .m_size = -1,
                                     .m_methods = functions};
    PyObject *const module = PyModule_Create(&definition);
    if (module && handle_add_type(module) && set_add_type(module) && memory_add_type(module) &&
        call_add_functions(module))
        return module;
    Py_XDECREF(module);
    return NULL;
}
