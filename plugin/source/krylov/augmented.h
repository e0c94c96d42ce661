#pragma once

#include "krylov/exponential.h"

namespace tgm::krylov
{
// The state with the source's derivatives as further entries, which leaves an equation without a
// source. Time is the fraction of the step.
struct Augmented
{
  Entries entries;
  // For each term of the source, the derivatives of its factor from the 0-th up.
  Entries jet;
};

// What all methods do with augmented vectors in one leg, and how they judge errors.
class AugmentedSpace
{
public:
  // `weights` make the norm of a state, and of the source if that is a rate. They and the leg must
  // outlive this.
  AugmentedSpace(const Components &components, const Entries &weights, const Leg &leg,
                 const Entries &y, bool source_is_rate);

  // A bound on the source's norm.
  double source_size() const { return source_size_; }
  // In the norm, the whole source is to count as `size`, and its k-th derivatives as that times the
  // product of time_scale(j) for j from 1 to k.
  void weigh_source(double size, const std::function<double(unsigned)> &time_scale);

  Entries jet_at(double fraction) const;
  Entries derivative(const Entries &jet) const;
  // jet := (1 - tau d/dr)^-1 jet
  void resolve(double tau, Entries &jet) const;
  // sum += factor * source. An empty sum is zero.
  void add_source(double factor, const Entries &jet, Entries &sum) const;
  // result = (d/dr) v
  void apply(const Operator &jacobian, const Augmented &v, Augmented &result);
  double n_products = 0;

  double norm(const Augmented &v) const;
  // With the vectors from `first` to before `end`.
  Entries dots(const Augmented &v, const Augmented *first, const Augmented *end) const;

  // The size of v as an error, relative to the component that it harms most. Until settle() is
  // called, that is judged by a guess.
  double harm(const Augmented &v) const;
  // Judges by the sizes of this result.
  void settle(const Entries &result);
  // The result's norm, as it is judged.
  double size() const { return length(sizes); }

private:
  const Components &components;
  const Entries &weights;
  const Leg &leg;
  std::size_t n_derivatives;
  Entries shape_norms, jet_weights;
  double source_size_ = 0;
  // Of each component.
  Entries least_sizes, sizes;
};

// An orthonormal basis of augmented vectors, and an operator's Hessenberg matrix in it.
class ArnoldiBasis
{
public:
  // Returns the first vector's norm. A new one is made orthogonal to the last `window`.
  double start(const AugmentedSpace &space, Entries &&entries, Entries jet, std::size_t window);
  // apply(v, result). Throws NotFinite.
  void extend(const std::function<void(const Augmented &, Augmented &)> &apply);

  std::size_t size() const { return columns.size(); }
  // Whether it spans an invariant space. Then next() is what rounding has left, and not normalised.
  bool is_complete() const { return complete; }
  const Augmented &next() const { return vectors[size()]; }
  // The sum of coefficients times vectors, which may include next().
  void combine(const Entries &coefficients, Entries &result) const;

  // Each down to the entry below the diagonal.
  std::vector<Entries> columns;

private:
  double orthogonalise();

  const AugmentedSpace *space = nullptr;
  std::size_t window = 0;
  bool complete = false;
  std::vector<Augmented> vectors;
};
} // namespace tgm::krylov
