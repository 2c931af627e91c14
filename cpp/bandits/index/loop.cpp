#include "bandits/index/player.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

std::unique_ptr<Loop> index_loop(const PolicySpec& policy, const Key& key, bool shuffle) {
  return visit_rule(policy, [&](const auto& rule) -> std::unique_ptr<Loop> {
    return std::make_unique<LoopOf<IndexPlayer<std::decay_t<decltype(rule)>>>>(policy, key, rule,
                                                                               shuffle);
  });
}

}  // namespace pacbandit::bandits::PACBANDIT_ISA
