#pragma once

#include "analysis/axis_terms.h"

// A problem with Legendre axes, as equations along one of them for each mode of the other axes.
namespace tgm
{
// (a number for each line) * coefficient * (a derivative of a field along the line)
struct LineTerm
{
  unsigned field, time_order, order;
  Expr coefficient;
  bool is_flux; // as AxisTerm has it
  // Their factors and their derivatives along other axes add up to that number.
  AxisTerms parts;
};
using LineTerms = std::vector<LineTerm>;

// A known function, as the numbers of the inputs that hold it and its time derivatives. Those that
// vanish or are not needed have none.
struct InputLadder
{
  std::vector<std::optional<unsigned>> inputs = {};
  // How many of them are smooth in time.
  unsigned n_smooth = 0;

  std::optional<unsigned> operator[](std::size_t order) const
  {
    return order < inputs.size() ? inputs[order] : std::nullopt;
  }
};

struct LineEquation
{
  struct Row
  {
    unsigned number; // as the user counts it, from 0
    LineTerms terms;
    std::vector<InputLadder> sources = {};
  };
  struct Condition
  {
    Wall wall;
    std::string text;
    LineTerms terms;
    InputLadder value = {};
    // Whether the value holds the fields. It then drives the state, and is no part of the fields.
    bool is_explicit = false;
  };

  unsigned axis;
  Fields fields;
  std::vector<Row> rows; // the one that is paired with each field
  std::vector<Condition> conditions = {};
  unsigned n_inputs = 0;
};

// A further Legendre axis, along which each field's operator L stands by itself. In the
// eigenvectors of L it acts as a Fourier axis does.
struct SideAxis
{
  struct Share
  {
    unsigned kind;
    // The field's row holds scale * L.
    Complex scale;
    // Of its kind's conditions.
    std::vector<InputLadder> values;
  };

  unsigned axis;
  // Each distinct dt(u) + L u = 0. Its inputs are the values of its conditions.
  std::vector<LineEquation> kinds = {};
  std::vector<Share> fields = {};
};

struct LegendreEquation
{
  // Its inputs are the StateEquation's, and then those that side walls drive the rows with.
  LineEquation main;
  std::vector<SideAxis> sides = {};
  struct Input
  {
    unsigned field;
    // If it is a wall's value.
    std::optional<unsigned> wall_axis = {};
    bool is_known = true;
  };
  std::vector<Input> inputs = {};
  // For each field, the input that holds what side walls add to its row.
  std::vector<std::optional<unsigned>> side_sources = {};
  // Those of singular ends, which the solution must meet by itself.
  std::vector<WallCondition> unimposed = {};
};

struct StateEquation;
// Adds the walls' values to the equation's inputs. Throws ProblemError.
LegendreEquation legendre_equation(StateEquation &equation);

// Throws ProblemError for what no Legendre axis serves.
void require_legendre_serves(const Problem &problem);
} // namespace tgm
