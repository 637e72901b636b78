// C functions that call Python functions and, unlike ctypes callbacks, let exceptions through.
//
// One signature serves for all. On x86-64, each integer or pointer argument takes one word, and
// words that the caller did not pass are harmless junk. A struct of an integer and a float comes
// back in the two registers where callers look for an integer and for a float.
#include <array>
#include <utility>

extern "C" {  // From Python's stable ABI, so that its headers need not be installed.
struct PyObject;
PyObject* PyObject_CallFunction(PyObject*, const char*, ...);
long PyLong_AsLong(PyObject*);
double PyFloat_AsDouble(PyObject*);
void Py_IncRef(PyObject*);
void Py_DecRef(PyObject*);
int PyGILState_Ensure();
void PyGILState_Release(int);
}

namespace {

struct Target {
    PyObject* function;
    char returns;  // 'O' for an object, 'i' for an int, 'p' for a word, 'f' for a float.
};

struct Result {
    long word;
    float real;
};

constexpr int capacity = 256;
Target targets[capacity];
int used;

Result convert(PyObject* value, char returns) {
    if (!value) return {returns == 'i' ? -1 : 0, 0};  // The values at which CuPy checks for errors.
    if (returns == 'O') return {reinterpret_cast<long>(value), 0};
    Result result{};
    if (returns == 'f') result.real = PyFloat_AsDouble(value);
    else result.word = PyLong_AsLong(value);
    Py_DecRef(value);
    return result;
}

template <int index>
Result call(long a, long b, long c, long d, long e, long f, long g, long h, long i, long j,
            long k) {
    int lock = PyGILState_Ensure();
    auto [function, returns] = targets[index];
    PyObject* value =
        PyObject_CallFunction(function, "lllllllllll", a, b, c, d, e, f, g, h, i, j, k);
    Result result = convert(value, returns);
    PyGILState_Release(lock);
    return result;
}

template <int... index>
constexpr auto make_calls(std::integer_sequence<int, index...>) {
    return std::array{call<index>...};
}

}  // namespace

extern "C" void* emulator_bridge(PyObject* function, char returns) {
    static constexpr auto calls = make_calls(std::make_integer_sequence<int, capacity>());
    Py_IncRef(function);
    auto bridge = calls.at(used);
    targets[used++] = {function, returns};
    return reinterpret_cast<void*>(bridge);
}
