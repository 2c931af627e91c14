#include "bindings/common.hpp"

namespace pacbandit::bindings {

void bind_bandits(py::module_ module) { module.doc() = "The compiled half of pacbandit.bandits."; }

}  // namespace pacbandit::bindings
