#pragma once

#include "expression/expression.h"
#include "expression/lexer.h"

#include <tgm/exceptions.h>

#include <set>

namespace tgm
{
// The names that an expression may use, beside the language's own.
struct Scope
{
  std::map<std::string, Expr> constants;
  // The coordinates that exist. With 0 there is no t either: the expression is a number.
  unsigned dimension = 0;
  std::vector<std::string> fields;
  bool complex_fields = false;
  // Fields on the grid, and time series as functions of t.
  std::map<std::string, Expr> data;
  // Names whose definitions were refused.
  std::set<std::string> refused;
};

// Follows from a mistake that has been reported already.
class TGM_EXPORT ConsequentError : public InputError
{
public:
  using InputError::InputError;
};

// All of these throw an InputError that names the cause and, for bad syntax, the column.

TGM_EXPORT Expr parse_expression(const Text &text, const Scope &scope);

// A finite number, from constants alone.
Expr parse_constant(const Text &text, const Scope &scope);
// The same, if it is real.
TGM_EXPORT double parse_number(const Text &text, const Scope &scope);

// Refuses what is no name, or one that is taken.
TGM_EXPORT void check_new_name(const Text &name, const Scope &scope);

// Notes that the definition of a name has failed, unless the name has another meaning.
TGM_EXPORT void refuse_name(const std::string &name, Scope &scope);

// Adds "h = 10/63, L = 64*h" to the scope.
TGM_EXPORT void define_constants(const Text &text, Scope &scope);

// Adds "u, v" to the scope.
TGM_EXPORT void define_fields(const Text &text, Scope &scope);

// Whether `i`, or a complex constant or item of data, occurs in the text. It accepts any text.
TGM_EXPORT bool mentions_complex(const Text &text, const Scope &scope);
} // namespace tgm
