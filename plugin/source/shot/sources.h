#pragma once

#include "evaluation/grid_evaluator.h"
#include "system/wave_at_points.h"

namespace tgm::shot
{
inline bool has_timed_amplitudes(const Expr &e)
{
  return e->op == Op::points && (e->uses & uses_time) != 0;
}

// All that drives a shot, as numbered shapes. The initial values are among them. Each of the
// `points` that belongs to no product is one too, but those are put on the grid together.
class Sources
{
public:
  enum class Kind
  {
    values,        // the initial ones
    damped_values, // those times the layers' damping
    velocity,      // the initial one
    product,
    point
  };
  struct Shape
  {
    Kind kind;
    Expr function = nullptr;   // of time, for the last two kinds
    Array<double> values = {}; // except for the last
  };

  // `initial` has the spectra of the field and its rate. The system and the wave must outlive it.
  // It is collective.
  Sources(const System &system, WaveAtPoints &wave, const Spectra &initial);
  Sources(const Sources &) = delete;

  const std::vector<Shape> &shapes() const { return shapes_; }
  // For one amplitude of each shape. They last until the next call, which is collective.
  const std::vector<WaveAtPoints::Load> &loads(std::vector<double> given);

private:
  void add_points(const Expr &rest, const System &system);

  std::vector<Shape> shapes_;
  std::vector<double> amplitudes;
  std::optional<GridEvaluator> points;
  Array<double> of_points;
  std::vector<WaveAtPoints::Load> loads_;
};
} // namespace tgm::shot
