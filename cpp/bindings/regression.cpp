#include "bindings/common.hpp"

namespace pacbandit::bindings {

void bind_regression(py::module_ module) {
  module.doc() = "The compiled half of pacbandit.regression.";
}

}  // namespace pacbandit::bindings
