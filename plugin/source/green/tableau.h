#pragma once

#include <tgm/detail/export.h>

#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace tgm
{
// Which functions F_k of Z = hA a scheme is made of.
enum class TableauBasis
{
  phi,      // F_k = phi_k(Z), with F_0 = exp(Z)
  power,    // F_k = Z^k
  verlet,   // the same, but F_3 keeps only the velocities' rows, which are the odd ones
  resolvent // F_k = (I - Z)^-k
};

// The sum of coefficient * F_order(scale * Z) over its parts. Interpolation weights cancel by up
// to five digits, hence the long coefficients.
struct Weight
{
  struct Summand
  {
    long double coefficient;
    unsigned order;
    double scale;
  };
  std::vector<Summand> parts;

  bool is_zero() const { return parts.empty(); }
};

Weight basis_function(unsigned order, double scale = 1);
Weight operator+(Weight a, const Weight &b);
Weight operator-(const Weight &a, const Weight &b);
Weight operator*(long double factor, Weight weight);

// A step's nominal size, which picks the weights, and the time at which it ends. Keeping the two
// apart keeps rounding in the time from making every step a new size.
struct Step
{
  double size;
  double end;
};

// A one-step scheme for y' = A y + B s, which samples s_j at t + nodes[j] h.
struct Tableau
{
  // The vector state(Z) y + h (sum over j of samples[j](Z) B s_j).
  struct Row
  {
    Weight state;
    std::vector<Weight> samples;
  };

  TableauBasis basis = TableauBasis::phi;
  unsigned order = 1; // of the error at a fixed time
  std::vector<double> nodes;
  // If s depends on y, sample j + 1 sees the state stages[j], and sample 0 sees y.
  std::vector<Row> stages;
  Row result;
  // An estimate of the step's error, if there is one, and the power of h that it goes with.
  Row error;
  unsigned error_order = 0;
  // Whether it is that of a result of lower order than the one that is used.
  bool error_is_overstated = false;
};

// h phi_k(chA) s is the response, over a step ch, to the source s r^(k-1) / (c (k-1)!), where r
// runs from 0 to 1. So the parts of a row that share a scale c make one leg.
struct RowLeg
{
  double scale;
  bool has_state; // whether it starts from y, or else from zero
  // For each power of r, the weight of each sample.
  std::vector<std::vector<double>> powers;
};
std::vector<RowLeg> legs_of(const Tableau::Row &row);

// For each node, the number of the array that holds its sample. A stage takes over that of a sample
// which no later row needs.
std::vector<unsigned> places_of_samples(const Tableau &tableau);

// The row that follows the result's interpolant of the source to the time c within the step.
Tableau::Row dense_row(const Tableau &tableau, double c);

// The time of a node. If the origin of the run's times is given, nodes on the step's ends move
// inwards by more than those times' rounding.
inline double time_of_node(double node, double start, Step step, std::optional<double> origin = {})
{
  const double time = node == 1 ? step.end : start + node * step.size;
  if (!origin || (node != 0 && node != 1))
    return time;
  const double rounding =
    4 * std::numeric_limits<double>::epsilon() * (std::abs(time) + std::abs(*origin)) + 1e-300;
  return time + std::min(rounding, 1e-3 * step.size) * (node == 0 ? 1 : -1);
}

// The stage loop of every step, whatever applies the functions of Z. For the nodes from `first` to
// before `end` it calls sample(node, time, state), where `state` is `y` or what stage(node) gives:
// the row tableau.stages[node - 1] of the samples so far.
template <typename State, typename Stage, typename Sample>
void take_samples(const Tableau &tableau, double start, Step step, std::size_t first,
                  std::size_t end, const State &y, const Stage &stage, const Sample &sample,
                  std::optional<double> origin = {})
{
  for (std::size_t node = first; node < end; ++node)
    sample(node, time_of_node(tableau.nodes[node], start, step, origin),
           node > 0 && !tableau.stages.empty() ? stage(node) : y);
}

// Interpolates the source at Gauss nodes; one node is the midpoint rule. The error estimate is the
// difference to Lobatto's rule, whose end nodes notice a jump anywhere in the step.
Tableau gauss_rule(unsigned n_nodes, bool with_error_estimate = false);

// An exponential Runge-Kutta scheme, by its name in exponential_scheme_names(). The error estimate
// costs one more stage, which tests the scheme's own interpolant of the source.
Tableau exponential_scheme(const std::string &name, bool with_error_estimate = false);
TGM_EXPORT std::vector<std::string> exponential_scheme_names();

// The classical schemes. Crank-Nicolson treats a source that depends on y by Heun's predictor.
Tableau euler_scheme();
// Velocity Verlet, for fields of second order whose accelerations hold no velocity.
Tableau leapfrog_scheme();
Tableau rk4_scheme();
Tableau crank_nicolson_scheme();

// The same scheme for a source that does not depend on y: no stages, and each time sampled once.
Tableau without_stages(const Tableau &tableau);

// A caller's step often jitters in its last bits, and each new size would need new weights. This
// repeats the last size for as long as the difference, summed up, is within the time's rounding.
class StepSnapper
{
public:
  double snap(double time, double size)
  {
    const double owed = lag + (size - last);
    const double rounding =
      4 * std::numeric_limits<double>::epsilon() * (std::abs(time) + std::abs(size));
    if (std::abs(owed) <= rounding && std::abs(owed) < 1e-3 * std::abs(size))
      lag = owed;
    else
      last = size;
    return last;
  }

private:
  double last = 0;
  double lag = 0;
};
} // namespace tgm
