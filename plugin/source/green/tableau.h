#pragma once

#include <tgm/detail/export.h>

#include <string>
#include <vector>

namespace tgm
{
// Which functions F_k of Z = hA a scheme is made of.
enum class Basis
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
  struct Part
  {
    long double coefficient;
    unsigned order;
    double scale;
  };
  std::vector<Part> parts;

  bool is_zero() const { return parts.empty(); }
};

Weight basis_function(unsigned order, double scale = 1);
Weight operator+(Weight a, const Weight &b);
Weight operator-(const Weight &a, const Weight &b);
Weight operator*(long double factor, Weight weight);

// A one-step scheme for y' = A y + B s, which samples s_j at t + nodes[j] h.
struct Tableau
{
  // The vector state(Z) y + h (sum over j of samples[j](Z) B s_j).
  struct Row
  {
    Weight state;
    std::vector<Weight> samples;
  };

  Basis basis = Basis::phi;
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
} // namespace tgm
