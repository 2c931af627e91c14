// Reads the dictionaries in which Python describes policies and environments.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>

#include "bandits/kernels.hpp"
#include "bindings/common.hpp"

namespace pacbandit::bindings::bandit_bindings {

using namespace pacbandit::bandits;

template <class T>
T field(const py::dict& fields, const char* name) {
  return fields[name].cast<T>();
}

template <class T>
T field(const py::dict& fields, const char* name, const T& fallback) {
  return fields.contains(name) ? field<T>(fields, name) : fallback;
}

// The enumerator at the place that the field's value has among the names.
template <class Enum>
Enum choice(const py::dict& fields, const char* name, std::initializer_list<const char*> names) {
  const auto found = std::find(names.begin(), names.end(), field<std::string>(fields, name));
  require(found != names.end(), "unknown name in a description");
  return static_cast<Enum>(found - names.begin());
}

// The data of an array that the dictionary keeps alive, or null if it has no such entry.
template <class T>
T* buffer(const py::dict& fields, const char* name, std::size_t size) {
  if (!fields.contains(name)) return nullptr;
  using Exact = py::array_t<std::remove_const_t<T>, py::array::c_style>;
  require(py::isinstance<Exact>(fields[name]), "an array has the wrong type or layout");
  auto array = py::reinterpret_borrow<Exact>(fields[name]);
  require(size_of(array) == size, "an array has the wrong size");
  if constexpr (std::is_const_v<T>) {
    return array.data();
  } else {
    return array.mutable_data();
  }
}

template <class T>
T* required_buffer(const py::dict& fields, const char* name, std::size_t size) {
  require(fields.contains(name), "an array is missing");
  return buffer<T>(fields, name, size);
}

inline void copy_result(const py::object& result, std::size_t size, double* out) {
  const auto values = result.cast<Array<>>();
  require(size_of(values) == size, "a callback returned the wrong number of values");
  std::copy_n(values.data(), size, out);
}

inline std::size_t read_n_arms(const py::dict& fields) {
  const auto n_arms = field<std::size_t>(fields, "n_arms");
  require(n_arms >= 1 && n_arms < (std::size_t{1} << 30), "the number of arms is out of range");
  return n_arms;
}

inline RewardScale read_scale(const py::dict& fields) {
  const auto low = field<double>(fields, "low");
  return {low, field<double>(fields, "high") - low};
}

// Callbacks hold borrowed references, which can be copied without the GIL. The dictionary must
// outlive what is read from it.
inline PotentialSpec read_potential(const py::dict& fields, std::size_t n_arms) {
  PotentialSpec potential;
  potential.kind =
      choice<PotentialSpec::Kind>(fields, "potential", {"exponential", "polynomial", "custom"});
  potential.eta = field(fields, "eta", potential.eta);
  potential.q = field(fields, "q", potential.q);
  potential.gamma = field(fields, "gamma", potential.gamma);
  if (potential.kind == PotentialSpec::Kind::kCustom) {
    const py::handle normalise = fields["normalise"];
    potential.normalise = [normalise, n_arms](const double* gains, double* probabilities) {
      const py::gil_scoped_acquire gil;
      copy_result(normalise(Array<>(static_cast<py::ssize_t>(n_arms), gains)), n_arms,
                  probabilities);
    };
  }
  return potential;
}

inline PolicySpec read_policy(const py::dict& fields) {
  PolicySpec policy;
  policy.family = choice<PolicySpec::Family>(fields, "family", {"index", "thompson", "forecaster"});
  policy.n_arms = read_n_arms(fields);
  policy.scale = read_scale(fields);
  policy.rule = field(fields, "rule", policy.rule);
  policy.parameter = field(fields, "parameter", policy.parameter);
  policy.epsilon = field(fields, "epsilon", policy.epsilon);
  policy.growth = field(fields, "growth", policy.growth);
  policy.arm_limit =
      std::clamp(field(fields, "arm_limit", policy.n_arms), std::size_t{1}, policy.n_arms);
  if (policy.family == PolicySpec::Family::kForecaster) {
    ForecasterSpec& spec = policy.forecaster;
    spec.potential = read_potential(fields, policy.n_arms);
    spec.estimate =
        choice<Estimate>(fields, "estimate", {"reward", "loss", "tight", "biased", "all-arms"});
    spec.beta = field(fields, "beta", spec.beta);
    spec.ask_probability = field(fields, "ask_probability", spec.ask_probability);
    spec.budget = field(fields, "budget", spec.budget);
    spec.eta_grows = field(fields, "eta_grows", spec.eta_grows);
  }
  return policy;
}

inline TableView read_table(const py::dict& fields, const EnvironmentSpec& environment) {
  require(py::isinstance<py::array>(fields["rewards"]), "a table must be an array");
  const auto table = field<py::array>(fields, "rewards");
  require(table.ndim() == 2 && table.shape(0) >= environment.end &&
              extent(table, 1) == environment.n_arms,
          "a table has the wrong shape");
  const auto cell = choice<TableView::Cell>(fields, "cell", {"d", "f", "B"});
  require(table.itemsize() == std::array{8, 4, 1}.at(static_cast<std::size_t>(cell)),
          "a table has the wrong type");
  return {static_cast<const char*>(table.data()), cell, table.strides(0), table.strides(1)};
}

inline EnvironmentSpec read_environment(const py::dict& fields, std::size_t runs) {
  using Kind = EnvironmentSpec::Kind;
  EnvironmentSpec spec;
  spec.kind = choice<Kind>(fields, "kind",
                           {"bernoulli", "categorical", "beta", "gaussian", "table", "adaptive"});
  const std::size_t n_arms = spec.n_arms = read_n_arms(fields);
  spec.end = field<std::int64_t>(fields, "end");
  const auto values = [&fields](const char* name, std::size_t size) {
    return required_buffer<const double>(fields, name, size);
  };
  if (spec.kind == Kind::kTable) {
    spec.table = read_table(fields, spec);
  } else if (spec.kind == Kind::kAdaptive) {
    const py::handle adversary = fields["adversary"];
    spec.adversary = [adversary, n_arms](std::int64_t last_arm, double* rewards) {
      const py::gil_scoped_acquire gil;
      copy_result(adversary(last_arm), n_arms, rewards);
    };
  } else {
    spec.means_per_run = field(fields, "means_per_run", false);
    spec.means = values("means", spec.means_per_run ? runs * n_arms : n_arms);
    spec.best_mean = field<double>(fields, "best_mean");
  }
  if (spec.kind == Kind::kCategorical) {
    spec.n_values = field<std::size_t>(fields, "n_values");
    require(spec.n_values > 0, "categorical arms need a value");
    spec.first = values("cumulative", n_arms * spec.n_values);
    spec.second = values("values", spec.n_values);
  } else if (spec.kind == Kind::kBeta) {
    spec.first = values("a", n_arms);
    spec.second = values("b", n_arms);
  } else if (spec.kind == Kind::kGaussian) {
    spec.first = values("stds", n_arms);
  }
  return spec;
}

void bind_agent(py::module_& module);

}  // namespace pacbandit::bindings::bandit_bindings
