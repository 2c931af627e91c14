#include "bindings/common.hpp"

namespace pacbandit::bindings {

void bind_confidence(py::module_ module) {
  module.doc() = "The compiled half of pacbandit.confidence.";
}

}  // namespace pacbandit::bindings
