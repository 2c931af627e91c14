// What the bindings of all areas share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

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

template <class T>
Array<T> to_array(const std::vector<T>& values) {
  return Array<T>(static_cast<py::ssize_t>(values.size()), values.data());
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
