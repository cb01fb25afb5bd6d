#include "model/expr/emit.hpp"

#include "model/expr/limits.hpp"
#include "model/expr/opcode_choice.hpp"

#include <cassert>

namespace tokenwarp::expr {
namespace {

enum class label : std::uint32_t {};

operand in_frame(std::uint32_t index) {
  return operand::at(bank::frame, index);
}

void sort_unique(std::vector<std::uint32_t>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

/// Turns one expression, and the functions that it calls, into a program. Temporaries form a stack.
class emitter {
public:
  emitter(const frame_layout& layout, expression& result)
      : layout_(layout), result_(result), top_(layout.first_temporary), most_(top_) {}

  void run(const node& root, std::optional<std::uint32_t> target) {
    operand found = target ? in_frame(*target) : value(root);
    if (target) {
      into(root, *target);
    } else if (found.where() == bank::literals) {
      const std::uint32_t at = reserve(root.width);
      copy(at, found, root);
      found = in_frame(at);
    }
    result_.result = found.index();
    result_.is_constant = found.where() == bank::constants;
    if (out_.code.empty())
      return;
    add(root, opcode::halt, 0);
    link();
    out_.limits = limits_in_force;
    out_.max_steps = max_steps.value();
    result_.code = std::make_shared<const program>(std::move(out_));
  }

private:
  struct linked_function {
    const function* source;
    label entry;
    std::uint32_t frame_words;
  };

  std::uint32_t reserve(std::uint32_t words) {
    top_ += words;
    most_ = std::max(most_, top_);
    return top_ - words;
  }

  static void check_registers(const node& at, std::size_t words) {
    if (max_frame_words.is_passed_by(words))
      throw evaluation_error(max_frame_words.refusal("the values in this expression take more than {} words"),
                             at.span.begin);
  }

  void add(const node& at, opcode op, std::uint32_t a, operand b = {}, operand c = {},
           std::uint32_t extra = 0) {
    check_registers(at, most_);
    out_.code.push_back({op, static_cast<std::uint16_t>(extra), a, b.bits, c.bits});
    out_.locations.push_back(at.span.begin);
  }

  void jump(const node& at, opcode op, label to, operand b = {}, operand c = {}) {
    add(at, op, index_of(to), b, c);
  }

  label new_label() {
    labels_.push_back(0);
    return static_cast<label>(labels_.size() - 1);
  }

  void place(label here) {
    labels_[index_of(here)] = last_label_ = static_cast<std::uint32_t>(out_.code.size());
  }

  operand literal(std::span<const word> words) {
    const auto at = static_cast<std::uint32_t>(out_.literals.size());
    out_.literals.insert(out_.literals.end(), words.begin(), words.end());
    return operand::at(bank::literals, at);
  }

  operand literal(word number) { return literal({&number, 1}); }

  /// Neighbouring fields become one copy.
  void copy(std::uint32_t target, operand from, const node& n) {
    if (out_.code.size() > last_label_) {
      instruction& last = out_.code.back();
      if ((last.op == opcode::move || last.op == opcode::copy) && last.a + last.extra == target &&
          operand{last.b}.plus(last.extra).bits == from.bits && last.extra + n.width <= UINT16_MAX) {
        last.op = opcode::copy;
        last.extra += n.width;
        return;
      }
    }
    add(n, n.width == 1 ? opcode::move : opcode::copy, target, from, {}, n.width);
  }

  operand variable(std::uint32_t number) {
    if (const auto local = locals_.find(number); local != locals_.end())
      return local->second;
    const frame_layout::home& home = layout_.variables.at(number);
    if (home.arc)
      result_.arcs.push_back(*home.arc);
    return in_frame(home.at);
  }

  operand slot(const node& count) {
    result_.places.push_back(count.index);
    return {count.index};
  }

  /// Where the value of `n` lies, after computing it into new temporaries if need be.
  operand value(const node& n) {
    switch (n.op) {
    case operation::literal:
      return literal({n.words, n.width});
    case operation::constant:
      return operand::at(bank::constants, n.index);
    case operation::variable:
      return variable(n.index);
    case operation::field:
      return value(n[0]).plus(n.index);
    case operation::call:
      return call(n);
    default:
      if (n.op == operation::compose && n.operands.size() == 1)
        return value(n[0]);
      const std::uint32_t target = reserve(n.width);
      into(n, target);
      return in_frame(target);
    }
  }

  void row_into(std::span<node* const> values, std::uint32_t target) {
    for (const node* part : values) {
      into(*part, target);
      target += part->width;
    }
  }

  /// The values side by side. Constants that already are need no code.
  operand row(std::span<node* const> values) {
    std::uint32_t width = 0;
    bool is_in_place = true;
    for (const node* part : values) {
      is_in_place = is_in_place && part->op == operation::constant && part->index == values[0]->index + width;
      width += part->width;
    }
    if (is_in_place || values.size() == 1)
      return value(*values[0]);
    const std::uint32_t target = reserve(width);
    row_into(values, target);
    return in_frame(target);
  }

  /// `n` does not read the registers from `target` on.
  void into(const node& n, std::uint32_t target) {
    const std::uint32_t top = top_;
    // clang-format off
    switch (n.op) {
    case operation::literal: case operation::constant: case operation::variable: case operation::field:
    case operation::call:
      copy(target, value(n), n);
      break;
    case operation::count: add(n, opcode::count, target, {}, slot(n)); break;
    case operation::now: add(n, opcode::now, target); break;
    case operation::compose: row_into(n.operands, target); break;
    case operation::conditional: conditional(n, target); break;
    case operation::all: case operation::any: case operation::assign: truth(n, target); break;
    case operation::bind: bind(n, target); break;
    case operation::loop_sum: loop_sum(n, target); break;
    case operation::term: term(n, target); break;
    case operation::list: list(n, target); break;
    case operation::draw: draw(n, target); break;
    case operation::truncated: truncated(n, target); break;
    case operation::select: select(n, target); break;
    case operation::add: sum(n, target); break;
    default: calculate(n, target);
    }
    // clang-format on
    top_ = top;
  }

  void calculate(const node& n, std::uint32_t target) {
    const operand left = value(n[0]);
    const operand right = n.operands.size() > 1 ? value(n[1]) : left;
    if (!is_comparison(n)) {
      add(n, opcode_of(n), target, left, right);
    } else if (n[0].width == 1) {
      const comparison form = comparison_of(n, true);
      add(n, form.store, target, form.swaps ? right : left, form.swaps ? left : right);
    } else {
      add(n, opcode::equal_words, target, left, right, n[0].width);
      if (n.op == operation::not_equal)
        add(n, opcode::logical_not, target, in_frame(target));
    }
  }

  void sum(const node& n, std::uint32_t target) {
    assert(n.operands.size() > 1);
    operand so_far = value(n[0]);
    const std::uint32_t top = top_;
    for (const node* part : n.operands.subspan(1)) {
      if (part->op == operation::count)
        add(n, opcode::add_count, target, so_far, slot(*part));
      else
        add(n, opcode_of(n), target, so_far, value(*part));
      so_far = in_frame(target);
      top_ = top;
    }
  }

  void bind(const node& n, std::uint32_t target) {
    const operand bound = value(n[0]);
    locals_[n.index] = bound;
    into(n[1], target);
  }

  void assign(const node& n) {
    if (const auto home = layout_.variables.find(n.index); home != layout_.variables.end()) {
      into(n[0], home->second.at);
    } else {
      const operand assigned = value(n[0]);
      locals_[n.index] = assigned;
    }
  }

  /// Goes to `to` if `n` is `wanted`. What it assigns stays on the stack of temporaries.
  void branch(const node& n, bool wanted, label to) {
    if (n.op == operation::logical_not) {
      branch(n[0], !wanted, to);
    } else if (n.op == operation::all || n.op == operation::any) {
      const bool decisive = n.op == operation::any;
      const label after = new_label();
      for (const node* part : n.operands.first(n.operands.size() - 1))
        branch(*part, decisive, decisive == wanted ? to : after);
      branch(*n.operands.back(), wanted, to);
      place(after);
    } else if (n.op == operation::assign || n.is_literal()) {
      if (!n.is_literal())
        assign(n);
      if ((!n.is_literal() || *n.words != 0) == wanted)
        jump(n, opcode::jump, to);
    } else {
      test(n, wanted, to);
    }
  }

  void test(const node& n, bool wanted, label to) {
    const std::uint32_t top = top_;
    if (is_comparison(n) && n[0].width == 1) {
      const operand left = value(n[0]);
      const operand right = value(n[1]);
      const comparison form = comparison_of(n, wanted);
      jump(n, form.jump, to, form.swaps ? right : left, form.swaps ? left : right);
    } else {
      jump(n, wanted ? opcode::jump_if : opcode::jump_unless, to, value(n));
    }
    top_ = top;
  }

  void truth(const node& n, std::uint32_t target) {
    const label after = new_label();
    copy(target, literal(0), n);
    branch(n, false, after);
    copy(target, literal(1), n);
    place(after);
  }

  void conditional(const node& n, std::uint32_t target) {
    const label otherwise = new_label();
    const label after = new_label();
    branch(n[0], false, otherwise);
    into(n[1], target);
    jump(n, opcode::jump, after);
    place(otherwise);
    into(n[2], target);
    place(after);
  }

  void select(const node& n, std::uint32_t target) {
    const operand position = value(n[0]);
    const label after = new_label();
    for (std::size_t choice = 1; choice + 1 < n.operands.size(); ++choice) {
      const label next = new_label();
      jump(n, opcode::jump_if_not_equal, next, position, literal(choice - 1));
      into(n[choice], target);
      jump(n, opcode::jump, after);
      place(next);
    }
    into(*n.operands.back(), target);
    place(after);
  }

  void draw(const node& n, std::uint32_t target) {
    const bool is_empirical = n.operands.empty();
    const auto count = static_cast<std::uint32_t>(is_empirical ? *n.words : n.operands.size());
    add(n, opcode::draw, target, is_empirical ? literal({n.words + 1, count}) : row(n.operands), {count},
        n.index);
  }

  void truncated(const node& n, std::uint32_t target) {
    const opcode if_less = n.type == real_type ? opcode::jump_if_less_real : opcode::jump_if_less_int;
    const bool has_high = n.operands.size() > 2;
    const operand low = value(n[1]);
    const operand high = has_high ? value(n[2]) : low;
    const std::uint32_t counter = reserve(1);
    const label again = new_label();
    const label outside = new_label();
    const label after = new_label();
    place(again);
    into(n[0], target);
    jump(n, if_less, outside, in_frame(target), low);
    if (has_high)
      jump(n, if_less, outside, high, in_frame(target));
    jump(n, opcode::jump, after);
    place(outside);
    add(n, opcode::repeat, index_of(again), {counter}, {}, 1);
    place(after);
  }

  void loop_sum(const node& n, std::uint32_t target) {
    const operand bound = value(n[0]);
    const std::uint32_t counter = reserve(1);
    const label again = new_label();
    const label after = new_label();
    locals_[n.index] = in_frame(counter);
    copy(counter, literal(0), n);
    copy(target, literal(0), n);
    place(again);
    jump(n, opcode::jump_if_less_equal_int, after, bound, in_frame(counter));
    add(n, n.type == real_type ? opcode::add_real : opcode::add_int, target, in_frame(target), value(n[1]));
    jump(n, opcode::repeat, again, {counter});
    place(after);
  }

  void term(const node& n, std::uint32_t target) {
    const operand parts = value(n[0]);
    add(n, opcode::intern, target, parts, parts, n[0].width);
  }

  /// The elements are evaluated from the front, and the cells made from the back.
  void list(const node& n, std::uint32_t target) {
    const node& tail = *n.operands.back();
    const auto elements = n.operands.first(n.operands.size() - 1);
    const std::uint32_t width = n[0].width;
    check_registers(n, elements.size() * width);
    const std::uint32_t first = reserve(static_cast<std::uint32_t>(elements.size() * width) + 1);
    row_into(n.operands, first);
    // A cell is (1, element, tail).
    const std::uint32_t cell = reserve(width + 2);
    copy(cell, literal(1), tail);
    copy(cell + width + 1, in_frame(cell - 1), tail);
    for (auto position = static_cast<std::uint32_t>(elements.size()); position-- > 0;) {
      copy(cell + 1, in_frame(first + (position * width)), n[0]);
      add(n, opcode::intern, position == 0 ? target : cell + width + 1, in_frame(cell), in_frame(cell),
          width + 2);
    }
  }

  operand call(const node& n) {
    auto known = std::ranges::find(functions_, n.callee, &linked_function::source);
    if (known == functions_.end())
      known = functions_.insert(known, {n.callee, new_label(), 0});
    const auto number = static_cast<std::uint32_t>(known - functions_.begin());
    const label entry = known->entry;
    may_recurse_ = may_recurse_ || number < functions_begun_;

    const std::uint32_t base = reserve(1 + n.width) + 1;
    for (const node* argument : n.operands)
      into(*argument, reserve(argument->width));
    jump(n, opcode::call, entry, {base}, {number});
    top_ = base + n.width;
    return in_frame(base);
  }

  void function_body(std::uint32_t number) {
    const function& source = *functions_[number].source;
    const node& body = *source.body;
    place(functions_[number].entry);
    top_ = most_ = body.width;
    for (const node* parameter : source.parameters)
      locals_[parameter->index] = in_frame(reserve(parameter->width));
    const std::uint32_t top = top_;
    for (std::size_t position = 0; position < body.operands.size(); position += 2) {
      const label next = new_label();
      branch(body[position], false, next);
      into(body[position + 1], 0);
      add(body, opcode::leave, 0);
      place(next);
      top_ = top;
    }
    add(body, opcode::no_match, 0, {}, {number});
    out_.function_names.emplace_back(source.name);
    functions_[number].frame_words = most_;
  }

  /// Appends the functions, sizes the stack, and turns labels into positions.
  void link() {
    out_.frame_words = most_;
    std::size_t largest = 0;
    while (functions_begun_ < functions_.size()) {
      function_body(functions_begun_++);
      out_.frame_words += most_;
      largest = std::max<std::size_t>(largest, most_);
    }
    if (may_recurse_)
      out_.frame_words += std::min<std::size_t>(largest * max_call_depth.value(), max_stack_words.value());
    for (instruction& step : out_.code) {
      if (step.op >= opcode::jump)
        step.a = labels_[step.a];
      if (step.op == opcode::call)
        step.c = functions_[step.c].frame_words;
    }
  }

  const frame_layout& layout_;
  expression& result_;
  program out_;
  std::map<std::uint32_t, operand> locals_;
  std::vector<std::uint32_t> labels_;
  std::vector<linked_function> functions_;
  std::uint32_t functions_begun_ = 0;
  std::uint32_t last_label_ = 0;
  std::uint32_t top_;
  std::uint32_t most_;
  bool may_recurse_ = false;
};

} // namespace

expression emit(const node& value, const frame_layout& layout, std::optional<std::uint32_t> target) {
  expression result;
  emitter(layout, result).run(value, target);
  sort_unique(result.places);
  sort_unique(result.arcs);
  result.is_random = value.has(trait::draws);
  result.reads_now = value.has(trait::reads_now);
  result.reads_lets = value.has(trait::reads_lets);
  result.can_fail = value.has(trait::can_fail);
  result.location = value.span.begin;
  return result;
}

} // namespace tokenwarp::expr
