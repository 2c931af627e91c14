// The agent of each family of policies.
#pragma once

#include <algorithm>
#include <memory>

#include "bandits/agent.hpp"
#include "numerics/random.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

std::unique_ptr<Agent> index_agent(const PolicySpec& policy, const Key& key);
std::unique_ptr<Agent> thompson_agent(const PolicySpec& policy, const Key& key);
std::unique_ptr<Agent> forecaster_agent(const PolicySpec& policy, const Key& key);

// The checks that every saved state must pass. The generator never leaves the zero state.
inline bool is_well_formed(const RuleState& state, std::size_t size, double largest) {
  const auto in_range = [largest](double value) { return abs(value) <= largest; };
  return state.random != Seed{} && state.values.size() == size &&
         std::all_of(state.values.begin(), state.values.end(), in_range);
}

}  // namespace pacbandit::bandits::PACBANDIT_ISA
