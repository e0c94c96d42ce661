#pragma once

#include "evaluation/constrained_modes.h"
#include "legendre/lines.h"
#include "system/layers.h"
#include "system/stencil_form.h"

namespace tgm
{
// How a method takes the state and the operator.
enum class Form
{
  // Spectra. Terms with varying coefficients stay in the operator.
  split_operator,
  // The same, but a matched layer's own terms are stencils, whose work stays inside the layer.
  confined_layers,
  // Spectra. Those terms join the source, which leaves a small block for each mode.
  blocks,
  // The same, for a plugin: each entry is one Fourier coefficient, and there are no constraints.
  plain_blocks,
  // Values at the points, where a stencil code can take the equation, and otherwise blocks.
  stencils,
  // Only the medium of the operator `wave`, which a shot applies at the points.
  wave_medium
};

// A problem, compiled for one discretisation into y' = A y + B s. It never changes, and holds no
// state and no work space. A FieldMap goes between its y and the user's fields.
struct System
{
  // The user's, as analysed. They are the first of the equation's.
  Fields fields;
  std::optional<Layers> layers;
  // On the grid with the layers, and without initial values.
  StateEquation equation;
  Space space;
  Discretisation discretisation;

  // A and B in each mode, without the operator's varying terms. Null for stencils or lines.
  std::shared_ptr<const ModeSystem> blocks = {};
  // Null unless the blocks are those of a reduced state.
  std::shared_ptr<const ConstrainedModes> constraints = {};
  // In place of blocks, on a grid with a Legendre axis.
  std::shared_ptr<const legendre::Lines> lines = {};
  // Beside blocks, where coefficients vary: from frozen_equations(), and sample_modes() of those.
  std::vector<StateEquation> frozen = {};
  std::vector<ModeSystem> frozen_blocks = {};
  // For the operator `wave`, where TGM can apply it at the points.
  std::optional<WaveMedium> wave = {};
  // One for each field, in place of blocks.
  std::vector<StencilRow> stencils = {};
  StencilMedium medium = {};

  // The largest real part of an eigenvalue among the blocks, or 0 if none grows.
  double block_growth = 0;
  // The same with the varying terms, and roughly the rate of the mode that decays fastest.
  double growth_rate = 0;
  double decay_rate = 0;
};

struct Compiled
{
  std::shared_ptr<const System> system;
  // One for each component of the equation. They are kept apart, since they may be large.
  std::vector<Expr> initial;
};

// The equation is analyse(problem). It is collective, and throws InputError for values on the grid
// that the equation cannot have.
Compiled compile(const Problem &problem, const StateEquation &equation, Form form,
                 Discretisation discretisation, bool pads_source, const Communicator &ranks,
                 unsigned threads);
} // namespace tgm
