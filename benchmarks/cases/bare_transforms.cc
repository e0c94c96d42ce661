#include "bare_transforms.h"

#include <fftw3-mpi.h>

#include <algorithm>

namespace tgm::benchmark
{
BareTransforms::BareTransforms(const Grid &grid, unsigned threads, const Communicator &ranks)
{
  const auto rank = static_cast<int>(grid.dimension());
  std::vector<std::ptrdiff_t> n(rank);
  for (int a = 0; a < rank; ++a)
    n[rank - 1 - a] = static_cast<std::ptrdiff_t>(grid.axis(a).points);
  std::vector<std::ptrdiff_t> n_modes = n;
  n_modes.back() = n.back() / 2 + 1;

  // Neither side may plan with what the other has learnt.
  fftw_forget_wisdom();
  fftw_init_threads();
  fftw_plan_with_nthreads(static_cast<int>(threads));
  if (ranks.size() > 1)
  {
    fftw_mpi_init();
    std::array<std::ptrdiff_t, 4> unused{};
    modes.resize(fftw_mpi_local_size_transposed(rank, n_modes.data(), MPI_COMM_WORLD, &unused[0],
                                                &unused[1], &unused[2], &unused[3]));
    values.resize(2 * modes.size());
    auto *spectrum = reinterpret_cast<fftw_complex *>(modes.data());
    forward_plan =
      fftw_mpi_plan_dft_r2c(rank, n.data(), values.data(), spectrum, MPI_COMM_WORLD,
                            FFTW_MEASURE | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_OUT);
    backward_plan = fftw_mpi_plan_dft_c2r(rank, n.data(), spectrum, values.data(), MPI_COMM_WORLD,
                                          FFTW_MEASURE | FFTW_MPI_TRANSPOSED_IN);
  }
  else
  {
    const std::vector<int> sizes(n.begin(), n.end());
    values.resize(grid.size());
    modes.resize(grid.size() / n.back() * n_modes.back());
    auto *spectrum = reinterpret_cast<fftw_complex *>(modes.data());
    forward_plan = fftw_plan_dft_r2c(rank, sizes.data(), values.data(), spectrum, FFTW_MEASURE);
    backward_plan = fftw_plan_dft_c2r(rank, sizes.data(), spectrum, values.data(), FFTW_MEASURE);
  }
  fftw_plan_with_nthreads(1);
  fftw_forget_wisdom();

  // Zeros cost as much as any numbers, and stay finite without scaling.
  std::fill(values.begin(), values.end(), 0.);
  std::fill(modes.begin(), modes.end(), 0.);
}

BareTransforms::~BareTransforms()
{
  fftw_destroy_plan(forward_plan);
  fftw_destroy_plan(backward_plan);
}

void BareTransforms::forward()
{
  fftw_execute(forward_plan);
}

void BareTransforms::backward()
{
  fftw_execute(backward_plan);
}

void BareTransforms::round_trips(unsigned n)
{
  for (unsigned trip = 0; trip < n; ++trip)
  {
    forward();
    backward();
  }
}
} // namespace tgm::benchmark
