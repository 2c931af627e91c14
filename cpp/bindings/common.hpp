// What the bindings of all areas share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace pacbandit::bindings {

namespace py = pybind11;

// A contiguous array; one that is already so is not copied.
template <class T = double>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

inline std::size_t size_of(const py::array& array) {
  return static_cast<std::size_t>(array.size());
}

inline std::size_t extent(const py::array& array, py::ssize_t axis) {
  return static_cast<std::size_t>(array.shape(axis));
}

inline Array<> empty_like(const py::array& array) {
  return Array<>(std::vector<py::ssize_t>(array.shape(), array.shape() + array.ndim()));
}

// It copies by itself, since numpy would let other threads change the values meanwhile.
template <class T>
Array<T> to_array(const std::vector<T>& values) {
  Array<T> array(static_cast<py::ssize_t>(values.size()));
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

// Lets Ctrl-C end a kernel, whether or not it holds the GIL.
inline void check_signals() {
  const py::gil_scoped_acquire acquire;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

// Guards memory safety. Messages for users come from the Python wrappers.
inline void require(bool condition, const char* message) {
  if (!condition) throw py::value_error(message);
}

void bind_numerics(py::module_ module);
void bind_bandits(py::module_ module);
void bind_confidence(py::module_ module);
void bind_pacbayes(py::module_ module);
void bind_aggregation(py::module_ module);
void bind_regression(py::module_ module);

}  // namespace pacbandit::bindings
