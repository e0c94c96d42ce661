#pragma once

#include "base/array.h"

#include <cstdint>

namespace tgm
{
// y' = A y + B s in each mode. Modes with equal matrices share one block.
struct ModeSystem
{
  unsigned size = 1;     // rows of A and B
  unsigned n_inputs = 0; // columns of B
  // Promises that A and B are real, and so are the time factors of separable sources.
  bool real = false;
  // Whether the modes are real too, so that each entry of a spectrum holds two.
  bool packed = false;
  Array<std::uint32_t> block_of_mode;
  // Column-major [A | B] of each block.
  std::vector<Complex> entries;

  std::size_t block_length() const { return std::size_t(size) * (size + n_inputs); }
  std::size_t n_blocks() const { return entries.size() / block_length(); }
  std::size_t n_modes() const { return block_of_mode.size(); }
  std::size_t n_entries() const { return n_modes() / (packed ? 2 : 1); }
  const Complex *block(std::size_t index) const { return &entries[index * block_length()]; }
};

// The components from `begin` to `end`, which no others act on, and the inputs that drive them.
struct Subsystem
{
  unsigned begin, end;
  std::vector<unsigned> inputs;
};

// The finest such division, as into the species of a reaction-diffusion system.
std::vector<Subsystem> uncoupled_subsystems(const ModeSystem &system);

// The kernels load two weights at a time, even if the first is the last of its table.
template <typename T>
struct WeightAllocator : ArrayAllocator<T>
{
  using ArrayAllocator<T>::ArrayAllocator;

  T *allocate(std::size_t n) { return ArrayAllocator<T>::allocate(n + 1); }
  void deallocate(T *memory, std::size_t n) { ArrayAllocator<T>::deallocate(memory, n + 1); }
};

// Column vectors of `size` entries, the same number of them for each block.
class BlockTable
{
public:
  using Values = std::vector<double, WeightAllocator<double>>;

  void reinit(const ModeSystem &system, std::size_t n_columns)
  {
    real = system.real;
    column_length = std::size_t(system.size) * (real ? 1 : 2);
    stride_ = n_columns * column_length;
    values.resize(system.n_blocks() * stride_);
  }

  // Real tables hold one double per entry, complex ones two.
  bool is_real() const { return real; }
  // The doubles from one block to the next.
  std::size_t stride() const { return stride_; }
  std::size_t n_columns() const { return stride_ / column_length; }

  double *column(std::size_t block, std::size_t index)
  {
    return values.data() + block * stride_ + index * column_length;
  }
  const double *column(std::size_t block, std::size_t index) const
  {
    return values.data() + block * stride_ + index * column_length;
  }

  Values values;

private:
  bool real = true;
  std::size_t column_length = 1;
  std::size_t stride_ = 0;
};
} // namespace tgm
