#include "bandits/index/player.hpp"
#include "bandits/index/scan.hpp"
#include "bandits/index/tournament.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

std::unique_ptr<Loop> index_loop(const PolicySpec& policy, const Key& key, bool shuffle) {
  return visit_rule(policy, [&](auto rule) -> std::unique_ptr<Loop> {
    using Rule = decltype(rule);
    if (policy.n_arms <= kMostArmsToScan) {
      return std::make_unique<LoopOf<IndexPlayer<Rule, Scan<Rule>>>>(policy, key, rule, shuffle);
    }
    return std::make_unique<LoopOf<IndexPlayer<Rule, Tournament<Rule>>>>(policy, key, rule,
                                                                         shuffle);
  });
}

}  // namespace pacbandit::bandits::PACBANDIT_ISA
