#pragma once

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
  // The two may be the same spectrum.
  void apply(const Spectrum &in, Spectrum &out, Write write = Write::all);

private:
  // A product of one table per axis, in the spectrum's order of axes.
  struct Product
  {
    std::vector<Complex> along;
    std::vector<double> middle, slowest;
    // `along` for the real and the imaginary part of each mode, if it is all real or all imaginary.
    std::vector<double> paired = {};
  };

  void tabulate(const FourierSymbol &symbol, Parity parity);
  void pair_tables();
  // Neighbouring lines, from these indices along the middle and the slowest axis.
  struct Lines
  {
    std::size_t first, n, middle, slowest;
  };
  void apply_to_kept(const Lines &lines, const Complex *in, Complex *out, bool accumulate,
                     Spectrum &factors) const;
  void apply_to_plane(const Lines &plane, const Complex *in, Complex *out, Write write,
                      Spectrum &factors) const;

  const Space *space;
  bool only_copies;
  bool truncates;
  // Of a line's entries, those up to the last factor that is not zero, and up to the last kept
  // mode.
  std::size_t n_kept, n_read;
  bool is_paired = false;
  bool is_imaginary = false;
  // In a packed space, each entry of `along` holds the factors of two modes.
  std::vector<Product> products;
  std::vector<Spectrum> line_factors;
  Spectrum per_mode; // all factors, if there is a symbol
};
} // namespace tgm
