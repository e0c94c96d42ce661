#pragma once

#include "expression/expression.h"

#include <string_view>

namespace tgm
{
// A function of the language that is one operation.
struct NamedFunction
{
  std::string_view name;
  Op op;
  unsigned n_arguments;
};

constexpr std::array<NamedFunction, 24> named_functions = {
  {{"sin", Op::sin, 1},   {"cos", Op::cos, 1},   {"tan", Op::tan, 1},     {"asin", Op::asin, 1},
   {"acos", Op::acos, 1}, {"atan", Op::atan, 1}, {"atan2", Op::atan2, 2}, {"sinh", Op::sinh, 1},
   {"cosh", Op::cosh, 1}, {"tanh", Op::tanh, 1}, {"exp", Op::exp, 1},     {"log", Op::log, 1},
   {"sqrt", Op::sqrt, 1}, {"abs", Op::abs, 1},   {"sign", Op::sign, 1},   {"floor", Op::floor, 1},
   {"min", Op::min, 2},   {"max", Op::max, 2},   {"pow", Op::power, 2},   {"erf", Op::erf, 1},
   {"conj", Op::conj, 1}, {"real", Op::real, 1}, {"imag", Op::imag, 1},   {"if", Op::select, 3}}};

// These are newer than some users' own names, which win.
constexpr std::array<NamedFunction, 9> special_functions = {{{"erfc", Op::erfc, 1},
                                                             {"asinh", Op::asinh, 1},
                                                             {"acosh", Op::acosh, 1},
                                                             {"atanh", Op::atanh, 1},
                                                             {"log10", Op::log10, 1},
                                                             {"besselj", Op::besselj, 2},
                                                             {"bessely", Op::bessely, 2},
                                                             {"besseli", Op::besseli, 2},
                                                             {"besselk", Op::besselk, 2}}};

inline bool is_special(Op op)
{
  return op >= Op::erfc && op <= Op::besselk;
}

inline bool is_bessel(Op op)
{
  return op >= Op::besselj && op <= Op::besselk;
}

// It is NaN outside the function's domain, and infinite at a pole.
double special_function(Op op, double a, double b);

// An operator between its arguments. A swapped one is another with its arguments exchanged.
struct Infix
{
  std::string_view symbol;
  Op op;
  int precedence;
  bool swapped = false;
};

constexpr int comparison_precedence = 3;
constexpr int sign_precedence = 6;
constexpr std::array<Infix, 13> infixes = {{{"||", Op::logical_or, 1},
                                            {"&&", Op::logical_and, 2},
                                            {"<", Op::less, comparison_precedence},
                                            {"<=", Op::less_equal, comparison_precedence},
                                            {">", Op::less, comparison_precedence, true},
                                            {">=", Op::less_equal, comparison_precedence, true},
                                            {"==", Op::equal, comparison_precedence},
                                            {"!=", Op::not_equal, comparison_precedence},
                                            {"+", Op::add, 4},
                                            {"-", Op::subtract, 4},
                                            {"*", Op::multiply, 5},
                                            {"/", Op::divide, 5},
                                            {"^", Op::power, 7}}};

// The value of an operation on numbers. Unless `complex`, the arguments are real, and a result
// that is not, such as sqrt(-1), is NaN.
Complex operate(Op op, const std::array<Complex, 3> &arguments, bool complex);

// Whether the expression is a whole number, no larger in size than `largest`.
bool is_small_integer(const Expr &e, double largest);

// Whether a power with this exponent is a product or a quotient of its base.
inline bool is_whole_exponent(const Expr &e)
{
  constexpr double largest = 1e9;
  return is_small_integer(e, largest);
}

struct RealParts
{
  Expr real;
  Expr imag;
};

// Rewrites a pointwise expression in real arithmetic, with whole powers as products. All that
// stays complex is an input, directly under real() or imag().
RealParts real_parts(const Expr &e);
} // namespace tgm
