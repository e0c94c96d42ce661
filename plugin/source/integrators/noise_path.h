#pragma once

#include "green/noise_law.h"
#include "spectral/transform.h"

namespace tgm
{
// A step of a run. Its number decides the noise within it.
struct NumberedStep
{
  double number = 0;
  double start = 0;
  double size = 0;
  double end = std::numeric_limits<double>::lowest();
};

// One path of X' = A X + B w, for white noise w, exact in distribution. A step's two halves are
// drawn first, and their halves and so on are then drawn to fit. So parts of a step, and reads
// inside it, all see one path. Each draw has a key of its own, and does not depend on ranks or
// threads.
class NoisePath
{
public:
  // There is a parity for each component. A uniform path is the same at all points, and has only
  // the first mode. The space must outlive it.
  NoisePath(ModeSystem system, std::vector<Parity> parities, const Space &space, bool is_uniform,
            std::uint64_t stream);

  // X(to), if X(from) is zero. Both lie within the step. It is collective.
  Spectra increment(const NumberedStep &step, double from, double to);
  // sum -= exp(hA) x, for the h between these times.
  void subtract_propagated(const NumberedStep &step, double from, double to, const Spectra &x,
                           Spectra &sum);

private:
  // A time within a step: whole leaves of the tree of halves, and what is left.
  struct Place
  {
    std::uint64_t leaves;
    double rest;
  };

  static Place place_in(const NumberedStep &step, double time);
  const NoiseLaw &law(double h);
  void add_product(const std::vector<Complex> &table, const Spectra &in, Spectra &out,
                   double factor = 1) const;
  Spectra draw(double h, std::uint64_t key);
  const Spectra &since_start(const NumberedStep &step, Place place);

  ModeSystem system;
  std::vector<Parity> parities;
  const Space &space;
  Transform transform;
  bool is_uniform;
  std::uint64_t stream;
  Array<double> deviations; // of white noise at each point: one over the root of its cell's volume
  std::map<double, NoiseLaw> laws;
  std::tuple<double, double, std::uint64_t, double> last_key = {-1, 0, 0, 0};
  Spectra last;
  std::pair<double, std::uint64_t> key_of_half = {0, 0};
  Spectra first_half; // of the last step
};
} // namespace tgm
