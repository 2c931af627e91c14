// The agent's methods hold the GIL, which keeps threads from interleaving within a call.
#include <memory>

#include "bindings/bandit_specs.hpp"

namespace pacbandit::bindings::bandit_bindings {

struct BoundAgent {
  py::dict description;  // Keeps a custom potential's callback alive.
  std::unique_ptr<Agent> agent;

  BoundAgent(py::dict policy, const Seed& seed)
      : description(std::move(policy)), agent(make_agent(read_policy(description), seed)) {}

  std::size_t rewards_per_round() const {
    return agent->policy.forecaster.estimate == Estimate::kAllArms ? agent->policy.n_arms : 1;
  }

  std::size_t checked(std::int64_t arm) const {
    require(arm >= 0 && static_cast<std::size_t>(arm) < agent->policy.n_arms, "no such arm");
    return static_cast<std::size_t>(arm);
  }
};

void update_one(BoundAgent& self, std::int64_t arm, double reward) {
  require(self.rewards_per_round() == 1, "this game needs a reward vector");
  self.agent->update(self.checked(arm), &reward, std::nullopt);
}

// `probabilities` is empty unless the rounds were logged.
void update_many(BoundAgent& self, const Array<std::int64_t>& arms, const Array<>& rewards,
                 const Array<>& probabilities) {
  const std::size_t rounds = size_of(arms);
  const bool logged = probabilities.size() > 0;
  require(size_of(rewards) == rounds * self.rewards_per_round() &&
              (!logged || size_of(probabilities) == rounds),
          "the feedback's sizes do not match");
  for (std::size_t i = 0; i < rounds; ++i) {
    self.agent->update(self.checked(arms.data()[i]), rewards.data() + i * self.rewards_per_round(),
                       logged ? std::optional(probabilities.data()[i]) : std::nullopt);
  }
}

// Each selection waits for the next event of its arm. Returns the events used.
Array<std::int64_t> replay(BoundAgent& self, const Array<std::int64_t>& arms,
                           const Array<>& rewards, std::size_t most_rounds) {
  require(arms.size() == rewards.size(), "the log's sizes do not match");
  const std::int64_t* const first = arms.data();
  const std::int64_t* const last = first + arms.size();
  std::vector<std::int64_t> used;
  for (const std::int64_t* event = first; used.size() < most_rounds; ++event) {
    const std::size_t arm = self.agent->select();
    event = std::find(event, last, static_cast<std::int64_t>(arm));
    if (event == last) {
      self.agent->pending.pop(arm);
      break;
    }
    used.push_back(event - first);
    update_one(self, *event, rewards.data()[used.back()]);
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  return to_array(used);
}

py::dict save(const BoundAgent& self) {
  const Agent& agent = *self.agent;
  const RuleState rule = agent.save();
  std::vector<std::int64_t> pending_arms;
  std::vector<double> pending_probabilities;
  for (std::size_t arm = 0; arm < agent.policy.n_arms; ++arm) {
    for (std::size_t age = 0; age < agent.pending.count(arm); ++age) {
      pending_arms.push_back(static_cast<std::int64_t>(arm));
      pending_probabilities.push_back(agent.pending.probability(arm, age));
    }
  }
  py::dict state;
  state["random"] = Array<std::uint64_t>(4, rule.random.data());
  state["values"] = to_array(rule.values);
  state["pulls"] = to_array(agent.pulls);
  state["pending_arms"] = to_array(pending_arms);
  state["pending_probabilities"] = to_array(pending_probabilities);
  state["wants_feedback"] = agent.last.wants_feedback;
  return state;
}

// The agent is replaced only once the whole state has been accepted.
void load(BoundAgent& self, const py::dict& state) {
  std::unique_ptr<Agent> loaded = make_agent(self.agent->policy, Seed{});
  Agent& agent = *loaded;
  agent.pulls = field<std::vector<std::int64_t>>(state, "pulls");
  require(agent.pulls.size() == agent.policy.n_arms, "its counts do not match its arms");
  for (const std::int64_t count : agent.pulls) {
    constexpr auto kLargestCount = static_cast<std::int64_t>(0x1p53);
    require(count >= 0 && count <= kLargestCount - agent.n_updates, "a count is out of range");
    agent.n_updates += count;
  }
  const auto arms = field<std::vector<std::int64_t>>(state, "pending_arms");
  const auto probabilities = field<std::vector<double>>(state, "pending_probabilities");
  require(arms.size() == probabilities.size(), "its pending selections do not match");
  for (std::size_t i = 0; i < arms.size(); ++i) {
    require(probabilities[i] >= 0 && probabilities[i] < 1.001, "a probability is out of range");
    agent.pending.push(self.checked(arms[i]), probabilities[i]);
  }
  agent.last.wants_feedback = field<bool>(state, "wants_feedback");
  require(agent.load({field<Seed>(state, "random"), field<std::vector<double>>(state, "values")}),
          "its statistics are impossible");
  self.agent = std::move(loaded);
}

Array<std::int64_t> pending_counts(const BoundAgent& self) {
  std::vector<std::int64_t> counts(self.agent->policy.n_arms);
  for (std::size_t arm = 0; arm < counts.size(); ++arm) {
    counts[arm] = static_cast<std::int64_t>(self.agent->pending.count(arm));
  }
  return to_array(counts);
}

void bind_agent(py::module_& module) {
  using Self = BoundAgent&;
  py::class_<BoundAgent>(module, "Agent")
      .def(py::init<py::dict, const Seed&>())
      .def("select", [](Self self) { return self.agent->select(); })
      .def("update_one", &update_one)
      .def("update_many", &update_many)
      .def("cancel",
           [](Self self, std::int64_t arm) {
             return self.agent->pending.pop(self.checked(arm)).has_value();
           })
      .def("replay", &replay)
      .def("scores", [](Self self) { return to_array(self.agent->scores()); })
      .def("pulls", [](Self self) { return to_array(self.agent->pulls); })
      .def("pending", &pending_counts)
      .def("wants_feedback", [](Self self) { return self.agent->last.wants_feedback; })
      .def("save", &save)
      .def("load", &load);
}

}  // namespace pacbandit::bindings::bandit_bindings
