#include "bindings/common.hpp"

namespace pacbandit::bindings {

void bind_aggregation(py::module_ module) {
  module.doc() = "The compiled half of pacbandit.aggregation.";
}

}  // namespace pacbandit::bindings
