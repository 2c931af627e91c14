#include "bindings/common.hpp"

namespace pacbandit::bindings {

void bind_pacbayes(py::module_ module) {
  module.doc() = "The compiled half of pacbandit.pacbayes.";
}

}  // namespace pacbandit::bindings
