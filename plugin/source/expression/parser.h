#pragma once

#include "expression/expression.h"
#include "expression/lexer.h"

#include <tgm/exceptions.h>

#include <set>

namespace tgm
{
struct Definition
{
  std::vector<std::string> parameters;
  Text body;
  std::size_t number; // only those with a lower one may stand in its body
};

// The names that an expression may use, beside the language's own.
struct Scope
{
  std::map<std::string, Expr> constants;
  // The coordinates that exist. With 0 there is no t either: the expression is a number.
  unsigned dimension = 0;
  unsigned legendre_axes = 0; // as bits
  std::vector<std::string> fields;
  bool complex_fields = false;
  // Fields on the grid, and time series as functions of t.
  std::map<std::string, Expr> data;
  std::map<std::string, Definition> definitions;
  // Whether `white` and `wiener` may stand in it.
  bool admits_white = false;
  // With the first, `material` may stand in it. With the second, `dn` may too, and the slope of
  // field f is the input f.
  bool is_on_mesh = false;
  bool is_on_boundary = false;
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

// Adds the names that mean nothing in the scope, in the order of their first use.
void add_unknown_names(const Text &text, const Scope &scope, std::vector<std::string> &names);

// An expression of kx, ky, kz, their length k, and constants.
SymbolPointer parse_symbol(const Text &text, const Scope &scope);

// A finite number, from constants alone.
Expr parse_constant(const Text &text, const Scope &scope);
// A finite real number, from constants alone.
TGM_EXPORT double parse_number(const Text &text, const Scope &scope);

// Refuses what is no name, or one that is taken.
TGM_EXPORT void check_new_name(const Text &name, const Scope &scope);

// Notes that the definition of a name has failed, unless the name has another meaning.
TGM_EXPORT void refuse_name(const std::string &name, Scope &scope);

// Adds "h = 10/63, L = 64*h" to the scope.
TGM_EXPORT void define_constants(const Text &text, Scope &scope);

// Adds "V = x^2/2; adv(f) = u*dx(f)" to the scope. The bodies are read where they are used.
TGM_EXPORT void define_expressions(const Text &text, Scope &scope);

// Reads a body by itself, once all other names are known.
TGM_EXPORT void check_definition(const std::string &name, const Scope &scope);

// The names of the definitions that a text uses, directly or not.
TGM_EXPORT std::set<std::string> definitions_in(const Text &text, const Scope &scope);

// Adds "u, v" to the scope.
TGM_EXPORT void define_fields(const Text &text, Scope &scope);

// Whether `i`, or a complex constant or item of data, occurs in the text. That of a symbol which
// keeps real fields real does not count. It accepts any text.
TGM_EXPORT bool mentions_complex(const Text &text, const Scope &scope);
} // namespace tgm
