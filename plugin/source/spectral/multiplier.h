#pragma once

#include "base/mode_queue.h"
#include "spectral/space.h"

namespace tgm
{
// Applies space derivatives to spectra, from tables per axis.
class Multiplier
{
public:
  // For spectra of this parity. With `truncate`, it also drops each mode that is a third of the
  // period or more along any axis.
  Multiplier(const Space &space, const Derivatives &derivatives, Parity parity, Discretisation kind,
             bool truncate = false, const SymbolPointer &symbol = {});

  bool is_identity() const { return only_copies && !truncates; }

  enum class Write
  {
    all,  // out = M in
    kept, // the same, for a reader that ignores the modes which truncation drops
    add   // out += M in
  };
  // The two may be the same spectrum. With a queue, the work is left in it.
  void apply(const Spectrum &in, Spectrum &out, Write write = Write::all,
             ModeQueue *queue = nullptr) const;

private:
  // A product of one table per axis, of this rank's modes and in the spectrum's order of axes.
  struct Product
  {
    std::vector<Complex> along;
    std::vector<double> middle, slowest;
    // `along` for the real and the imaginary part of each mode, if it is all real or all imaginary.
    std::vector<double> paired = {};
  };

  void apply_with_polynomials(const Spectrum &in, Spectrum &out, Write write) const;
  void tabulate(const FourierSymbol &symbol, Parity parity);
  void pair_tables();
  // Neighbouring rows of one plane of a strip.
  struct Rows
  {
    Strip strip;
    std::size_t plane; // of this rank's
    Range rows;
  };
  void apply_to_rows(const Rows &rows, const Complex *in, Complex *out, bool accumulate) const;
  void apply_to_piece(const Piece &piece, const Complex *in, Complex *out, Write write) const;

  const Space *space;
  bool only_copies;
  bool truncates;
  bool is_paired = false;
  bool is_imaginary = false;
  // In a packed space, each entry of `along` holds the factors of two modes.
  std::vector<Product> products;
  // In their place, if there are derivatives along Legendre axes: for each of those, the factor
  // that the Fourier axes give it.
  std::vector<Orders> polynomial_orders;
  std::vector<Multiplier> polynomial_factors;
  Spectrum per_mode; // all factors, if there is a symbol
};
} // namespace tgm
