#include "bindings/common.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace pacbandit::bindings;
  bind_numerics(module.def_submodule("numerics"));
  bind_bandits(module.def_submodule("bandits"));
  bind_confidence(module.def_submodule("confidence"));
  bind_pacbayes(module.def_submodule("pacbayes"));
  bind_aggregation(module.def_submodule("aggregation"));
  bind_regression(module.def_submodule("regression"));
}
