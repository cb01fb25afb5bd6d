#include "model/expr/emit.hpp"
#include "model/expr/limits.hpp"
#include "model/language/build.hpp"

namespace tokenwarp::language {
namespace {

using step = measure_step::kind;

class measure_builder {
public:
  explicit measure_builder(build& work) : work_(work), net_(work.result) {}

  void add(const element& made) {
    span_ = made.declared.syntax->span;
    charge(made.name.size());
    net_.measures.push_back({std::string(made.name), {}, span_.begin});
    for (const checked_step& checked : made.declared.steps) {
      work_.residuals.clear();
      add_step(checked, made.at);
    }
  }

  void add_group(const entity& declared) {
    colour_group group{{}, work_.elements.members_of(declared)};
    if (group.members.empty())
      return;
    span_ = declared.syntax->span;
    group.name = add_name(net_, {declared, 0, {}, declared.syntax->name}, work_.model.meter);
    const bool is_place = declared.kind() == declaration_kind::place;
    if (is_place && group.members.size() > 1) {
      group.peak_monitor = static_cast<std::uint32_t>(net_.monitors.size());
      net_.monitors.push_back({monitor::kind::peak, function_of(sum_of(group.members)), 0});
    }
    (is_place ? net_.place_groups : net_.transition_groups).push_back(std::move(group));
  }

private:
  /// Summed as reals, which cannot overflow.
  node& sum_of(const std::vector<std::uint32_t>& places) {
    work_.residuals.clear();
    expr::node_builder& nodes = work_.residuals.nodes();
    std::vector<node*> counts;
    counts.reserve(places.size());
    for (const std::uint32_t place : places)
      counts.push_back(nodes.make(operation::to_real, real_type, {},
                                  {nodes.make(operation::count, int_type, {}, {}, place)}));
    return *nodes.make(operation::add, real_type, {}, counts);
  }

  std::vector<measure_step>& steps() { return net_.measures.back().steps; }
  void charge(std::size_t bytes) { work_.model.meter.keep(bytes, span_); }

  void push(const measure_step& next) {
    charge(sizeof next);
    steps().push_back(next);
  }
  void push(step does, std::size_t index = 0) { push(measure_step{does, static_cast<std::uint32_t>(index)}); }
  void push(double constant) { push(measure_step{step::constant, 0, constant}); }

  void add_step(const checked_step& checked, context at) {
    if (!checked.term.empty()) {
      add_sum(checked, at);
      return;
    }
    if (checked.source != nullptr) {
      add_reference(checked, at);
      return;
    }
    if (checked.value == nullptr) {
      push(checked.does);
      return;
    }
    node& value = *work_.residuals.specialise(*checked.value, at);
    if (checked.does == step::at_end) {
      push(step::at_end, net_.final_functions.size());
      net_.final_functions.push_back(function_of(value));
    } else if (checked.does == step::monitor_ever || checked.does == step::monitor_first) {
      add_monitor(checked.does, monitor::kind::first, value);
    } else {
      add_mean(value);
    }
  }

  void add_sum(const checked_step& checked, context at) {
    const std::int64_t bound = expr::as_int(*work_.residuals.specialise(*checked.value, at)->words);
    push(0.0);
    for (std::int64_t index = 0; index < bound; ++index) {
      if (expr::max_node_count.is_passed_by(std::max(bound, std::ssize(steps()))))
        fail(checked.value->span, expr::max_node_count, "a sum of measures may have at most {} operations");
      at.values[checked.index_at] = expr::from_int(index);
      for (const checked_step& part : checked.term) {
        work_.residuals.clear();
        add_step(part, at);
      }
      push(step::add);
    }
  }

  void add_reference(const checked_step& checked, context at) {
    const std::vector<std::uint32_t> sources = work_.elements.find_all(*checked.source, at);
    if (checked.does == step::constant) {
      if (sources[0] + 1 >= net_.measures.size())
        fail(checked.source->span, "a measure can only use the measures declared before it");
      const std::vector<measure_step>& earlier = net_.measures[sources[0]].steps;
      if (expr::max_node_count.is_passed_by(steps().size() + earlier.size()))
        fail(checked.source->span, expr::max_node_count, "a measure may have at most {} operations");
      charge(earlier.size() * sizeof(measure_step));
      steps().insert(steps().end(), earlier.begin(), earlier.end());
    } else if (checked.does == step::observed) {
      const context kept = work_.elements.keep(at, span_);
      charge(sources.size() * sizeof(observer_request));
      for (const std::uint32_t transition : sources)
        work_.observers.push_back({transition, net_.observer_count, checked.value, kept});
      push(step::observed, net_.observer_count++);
    } else if (sources.empty()) {
      push(0.0);
    } else {
      for (std::size_t position = 0; position < sources.size(); ++position) {
        push(checked.does, sources[position]);
        if (position > 0)
          push(step::add);
      }
    }
  }

  /// The mean of a linear combination is that combination of the means.
  void add_mean(node& value) {
    const bool is_scaling =
        (value.op == operation::multiply && (value[0].is_literal() || value[1].is_literal())) ||
        (value.op == operation::divide && value[1].is_literal() && *value[1].words != 0);
    if (value.is_literal()) {
      push(value.type == real_type ? expr::as_real(*value.words)
                                   : static_cast<double>(expr::as_int(*value.words)));
    } else if (value.op == operation::count) {
      push(step::place_mean, value.index);
    } else if (value.op == operation::to_real) {
      add_mean(value[0]);
    } else if (value.op == operation::negate) {
      add_mean(value[0]);
      push(step::negate);
    } else if (value.op == operation::add || value.op == operation::subtract) {
      add_means(value, value.op == operation::add ? step::add : step::subtract);
    } else if (is_scaling) {
      add_means(value, value.op == operation::multiply ? step::multiply : step::divide);
    } else {
      add_monitor(step::monitor_mean, monitor::kind::area,
                  value.type == real_type
                      ? value
                      : *work_.residuals.nodes().make(operation::to_real, real_type, value.span, {&value}));
    }
  }

  void add_means(const node& value, step combined_by) {
    add_mean(value[0]);
    for (node* operand : value.operands.subspan(1)) {
      add_mean(*operand);
      push(combined_by);
    }
  }

  void add_monitor(step does, monitor::kind keeps, node& value) {
    push(does, net_.monitors.size());
    net_.monitors.push_back(
        {keeps, function_of(value), static_cast<std::uint32_t>(net_.measures.size() - 1)});
  }

  marking_function function_of(node& value) {
    shape& form = work_.form;
    form.clear();
    form.add(value);
    charge(sizeof(monitor) + (form.places().size() * sizeof(place_id)) +
           (form.constants().size() * sizeof(word)));
    auto known = functions_.find(form.key());
    if (known == functions_.end()) {
      charge(form.key().size());
      known = functions_.emplace(form.key(), std::make_shared<const expression>(expr::emit(value, {}))).first;
      account_for(net_, *known->second, value);
    }
    return {known->second, form.places(), form.constants()};
  }

  build& work_;
  net& net_;
  absl::flat_hash_map<std::string, std::shared_ptr<const expression>> functions_;
  /// Of the measure that is being built.
  source_span span_;
};

} // namespace

void build_measures(build& work) {
  measure_builder builder(work);
  work.result.measures.reserve(work.elements.total(declaration_kind::measure));
  work.elements.for_each(declaration_kind::measure, [&](const element& made) { builder.add(made); });
  for (const entity* group : work.model.top().groups)
    builder.add_group(*group);
  std::ranges::stable_sort(work.observers, {}, &observer_request::transition);
}

} // namespace tokenwarp::language
