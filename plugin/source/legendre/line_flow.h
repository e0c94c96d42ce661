#pragma once

#include "krylov/flow.h"
#include "legendre/lines.h"

#include <list>

namespace tgm::legendre
{
// The exact flow of the lines' state, which is one spectrum and has one input.
class LineFlow final : public krylov::Flow
{
public:
  // The lines must outlive it. The tableau tells which weights its steps will ask for.
  LineFlow(const Lines &lines, const Tableau &tableau, unsigned threads);

  Spectra follow(const Spectra &y, double span, const std::vector<krylov::Drive> &drives,
                 krylov::Readings *readings) override;

  // How many matrices of each cell it keeps at least.
  static unsigned n_kept_weights(const Tableau &tableau);

private:
  // exp(span A) and the psi_j of PhiFunctions up to an order: for each system, each j, and each
  // cell.
  struct Weights
  {
    double span;
    Complex rate;
    unsigned order;
    std::vector<Spectrum> of_systems = {};
  };
  // factor * psi_order * values
  struct Term
  {
    const Weights *weights;
    unsigned order;
    Complex factor;
    const Complex *values;
  };

  const Weights &weights_for(double span, Complex rate, unsigned order);
  void add_terms(const krylov::Drive &drive, double span, const std::vector<krylov::Drive> &all,
                 std::vector<Term> &terms);
  unsigned order_for(Complex rate, const std::vector<krylov::Drive> &drives) const;
  void forget_weights(std::size_t n_in_use);

  const Lines &lines;
  unsigned threads;
  unsigned least_order;      // for the rate 0, so that all rows of a step share their weights
  std::size_t n_spans;       // of one step
  std::size_t n_entries = 0; // of all systems' cells
  std::list<Weights> recent;
};
} // namespace tgm::legendre
