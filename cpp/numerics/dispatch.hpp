// Run-time choice among the copies of a kernel, one per instruction set.
#pragma once

#include <utility>

namespace pacbandit {

enum class Isa { kBaseline, kAvx2, kAvx512 };

inline Isa best_supported_isa() {
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return Isa::kBaseline;
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
  return avx512 ? Isa::kAvx512 : Isa::kAvx2;
#else
  return Isa::kBaseline;
#endif
}

// Written once, at import.
inline Isa active_isa = Isa::kBaseline;

}  // namespace pacbandit

// PACBANDIT_KERNEL(total, double(const double*, std::size_t)) declares `total` in the nested
// namespace of each instruction set, and a function `total` that calls the active copy. Define
// the kernel once, in a source file, inside the nested namespace PACBANDIT_ISA.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define PACBANDIT_KERNEL(name, ...)                             \
  using name##_signature = __VA_ARGS__;                         \
  namespace baseline {                                          \
  name##_signature name;                                        \
  }                                                             \
  namespace avx2 {                                              \
  name##_signature name;                                        \
  }                                                             \
  namespace avx512 {                                            \
  name##_signature name;                                        \
  }                                                             \
  template <class... Args>                                      \
  decltype(auto) name(Args&&... args) {                         \
    return PACBANDIT_ACTIVE(name)(std::forward<Args>(args)...); \
  }

#if defined(__x86_64__)
#define PACBANDIT_ACTIVE(name)                \
  (active_isa == Isa::kAvx512 ? &avx512::name \
   : active_isa == Isa::kAvx2 ? &avx2::name   \
                              : &baseline::name)
#else
#define PACBANDIT_ACTIVE(name) baseline::name
#endif
// NOLINTEND(bugprone-macro-parentheses)
