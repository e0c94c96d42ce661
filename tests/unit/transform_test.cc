#include "spectral/point_sampler.h"
#include "spectral/transform.h"

#ifdef WITH_MPI
#include <tgm/detail/mpi_transport.h>
#endif

#include <gtest/gtest.h>

#include <random>

namespace tgm
{
namespace
{
Parity odd_walls(const Grid &grid)
{
  Parity axes = 0;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    axes |= grid.axis(a).boundary == Boundary::dirichlet ? 1U << a : 0;
  return axes;
}

Communicator world;

Axis periodic(std::size_t points)
{
  return {points, 0, 1, Boundary::periodic};
}

Axis dirichlet(std::size_t points)
{
  return {points, 0, 1, Boundary::dirichlet};
}

Axis neumann(std::size_t points)
{
  return {points, 0, 1, Boundary::neumann};
}

const std::vector<std::vector<Axis>> small_grids = {{periodic(1)},
                                                    {periodic(2)},
                                                    {periodic(13)},
                                                    {periodic(16)},
                                                    {dirichlet(9)},
                                                    {neumann(6)},
                                                    {periodic(7), periodic(10)},
                                                    {periodic(1), periodic(5)},
                                                    {periodic(6), periodic(1)},
                                                    {periodic(2), periodic(2)},
                                                    {dirichlet(6), neumann(7)},
                                                    {periodic(18), dirichlet(5)},
                                                    {periodic(4), periodic(5), periodic(6)},
                                                    {periodic(17), periodic(1), periodic(2)},
                                                    {neumann(4), periodic(4), dirichlet(7)},
                                                    {periodic(5), dirichlet(4), neumann(3)}};

// Seeded values on the whole grid, which vanish on Dirichlet walls.
std::vector<Complex> random_field(const Grid &grid, bool complex)
{
  std::mt19937 generator(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Complex> field(grid.size());
  for (std::size_t i = 0; i < field.size(); ++i)
  {
    field[i] = {uniform(generator), complex ? uniform(generator) : 0};
    const Point x = grid.point(i);
    for (unsigned a = 0; a < 3; ++a)
      if (grid.axis(a).boundary == Boundary::dirichlet && (x[a] == 0 || x[a] == 1))
        field[i] = 0;
  }
  return field;
}

Array<double> owned_values(const std::vector<Complex> &field, const Slab &slab, bool complex)
{
  Array<double> values;
  for (std::size_t i = slab.first_point(); i < slab.first_point() + slab.size(); ++i)
  {
    values.push_back(field[i].real());
    if (complex)
      values.push_back(field[i].imag());
  }
  return values;
}

// Point j's weight in mode k. Between walls, it includes that of the point's mirror image.
Complex dft_weight(const Axis &axis, std::size_t k, std::size_t j)
{
  const auto n = static_cast<double>(axis.points);
  const auto kj = static_cast<double>(k * j);
  if (axis.boundary == Boundary::periodic)
    return std::polar(1 / n, -2 * pi * kj / n);
  const Complex wave =
    std::polar((j == 0 || j + 1 == axis.points ? .5 : 1) / (n - 1), -pi * kj / (n - 1));
  return axis.boundary == Boundary::neumann ? Complex(wave.real()) : Complex(0, wave.imag());
}

Complex direct_dft(const Grid &grid, const std::vector<Complex> &field,
                   const std::array<std::size_t, 3> &mode)
{
  Complex sum = 0;
  for (std::size_t i = 0; i < field.size(); ++i)
  {
    Complex term = field[i];
    for (std::size_t a = 0, rest = i; a < 3; rest /= grid.axis(a++).points)
      term *= dft_weight(grid.axis(a), mode[a], rest % grid.axis(a).points);
    sum += term;
  }
  return sum;
}

template <typename Values>
double largest_difference(const Values &a, const Values &b)
{
  double largest = a.size() == b.size() ? 0 : INFINITY;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i)
    largest =
      std::isnan(std::abs(a[i] - b[i])) ? INFINITY : std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

std::string describe(const Space &space)
{
  std::string text = space.complex ? "complex" : "real";
  for (unsigned a = 0; a < space.grid().dimension(); ++a)
    text += " " + std::to_string(space.grid().axis(a).points);
  return text;
}

void expect_direct_dft(const Grid &grid, unsigned threads, double n_transforms,
                       std::size_t mode_stride)
{
  for (const bool complex : {false, true})
  {
    const Space space(grid, complex, world, threads);
    SCOPED_TRACE(describe(space));
    Transform transform(space, n_transforms);
    const std::vector<Complex> field = random_field(grid, complex);
    const Array<double> values = owned_values(field, space.slab, complex);
    Spectrum spectrum;
    transform.forward(values.data(), spectrum, odd_walls(space.grid()));
    for (std::size_t m = 0; m < space.n_modes(); m += mode_stride)
    {
      std::array<std::size_t, 3> mode = space.line_start(m / space.line_length());
      mode[space.order[0]] = m % space.line_length();
      EXPECT_LT(std::abs(spectrum[m] - direct_dft(grid, field, mode)), 1e-14) << "mode " << m;
    }
    const std::size_t middle = grid.size() / 2;
    EXPECT_LT(std::abs(PointSampler(space, {grid.point(middle)}, odd_walls(grid))(spectrum)[0] -
                       field[middle]),
              1e-13);

    // First with an array to work in, which leaves the spectrum for the second time.
    Spectrum spare;
    for (Spectrum *work : {&spare, &spectrum})
    {
      Array<double> restored(values.size(), 0.);
      transform.backward(spectrum, restored.data(), odd_walls(space.grid()), *work);
      EXPECT_LT(largest_difference(restored, values), 1e-14);
    }
  }
}

TEST(Transform, MatchesTheDirectSum)
{
  for (const std::vector<Axis> &axes : small_grids)
    expect_direct_dft(Grid(axes), 1, 1, 1);
}

// These have one stage, two, or no kernel, and batches of rows with and without a remainder.
TEST(Transform, MatchesTheDirectSumAtEveryLength)
{
  for (std::size_t n = 1; n <= 132; ++n)
  {
    expect_direct_dft(Grid({periodic(9), periodic(n)}), 1, 1, 31);
    expect_direct_dft(Grid({periodic(n), periodic(11)}), 1, 1, 31);
    expect_direct_dft(Grid({dirichlet(n + 2), periodic(7)}), 1, 1, 31);
  }
}

TEST(Transform, MatchesTheDirectSumInSeveralStrips)
{
  for (const unsigned threads : {1, 3})
  {
    expect_direct_dft(Grid({periodic(534), periodic(48)}), threads, 1, 1999);
    expect_direct_dft(Grid({periodic(256), periodic(128)}), threads, 1, 1999);
    expect_direct_dft(Grid({periodic(30), periodic(18), periodic(64)}), threads, 1, 1999);
  }
}

TEST(Transform, MatchesTheDirectSumWithSplitColumns)
{
  expect_direct_dft(Grid({periodic(260), periodic(144)}), 1, 1, 997);
  expect_direct_dft(Grid({dirichlet(259), periodic(200)}), 3, 1, 1999);
  expect_direct_dft(Grid({periodic(257), periodic(128), periodic(4)}), 2, 1, 7919);
}

TEST(Transform, MatchesTheDirectSumWithMeasuredPlans)
{
  expect_direct_dft(Grid({periodic(36), periodic(17)}), 1, 1e9, 1);
  expect_direct_dft(Grid({periodic(18), periodic(5), periodic(4)}), 1, 1e9, 1);
}

TEST(Transform, EstimatedPlansRoundAlikeWhateverHasBeenMeasured)
{
  for (const std::size_t n : {56, 160, 512})
  {
    const Space space(Grid({periodic(n)}), true);
    const Array<double> values = owned_values(random_field(space.grid(), true), space.slab, true);
    Spectra spectra;
    for (const double n_transforms : {1., 1e9, 1.})
      Transform(space, n_transforms).forward(values.data(), spectra.emplace_back(), 0);
    EXPECT_TRUE(spectra.front() == spectra.back()) << n;
  }
}

TEST(Transform, MatchesTheDirectSumOnThreads)
{
  expect_direct_dft(Grid({periodic(48), dirichlet(33), periodic(36)}), 3, 1, 4999);
}

// The highest mode that each axis holds, Nyquist included, plus a constant where walls allow it.
std::vector<Complex> band_limited_field(const Grid &modes, const Grid &points)
{
  std::vector<Complex> field(points.size(), 1);
  for (std::size_t i = 0; i < field.size(); ++i)
    for (unsigned a = 0; a < 3; ++a)
    {
      const auto n = static_cast<double>(modes.axis(a).points);
      const double phase = pi * points.point(i)[a];
      if (modes.axis(a).boundary == Boundary::dirichlet)
        field[i] *= std::sin((n - 2) * phase);
      else if (modes.axis(a).boundary == Boundary::neumann)
        field[i] *= 1 + std::cos((n - 1) * phase);
      else
        field[i] *= 1 + std::cos(2 * std::floor(n / 2) * phase) +
                    std::sin(2 * std::floor((n - 1) / 2) * phase);
    }
  return field;
}

TEST(Transform, PaddingInterpolates)
{
  for (const std::vector<Axis> &axes : small_grids)
    for (const bool complex : {false, true})
    {
      std::vector<Axis> finer = axes;
      for (Axis &axis : finer)
        axis.points = 3 * axis.points / 2 + 1;
      const Grid grid(axes);
      const Space space(grid, complex, world);
      SCOPED_TRACE(describe(space));
      Transform padded(space, Grid(finer), 1);
      const Array<double> coarse =
        owned_values(band_limited_field(grid, grid), space.slab, complex);
      const Array<double> fine =
        owned_values(band_limited_field(grid, Grid(finer)), padded.slab(), complex);

      Spectrum spectrum;
      Spectrum other;
      Transform(space).forward(coarse.data(), spectrum, odd_walls(space.grid()));
      Array<double> interpolated(fine.size(), 0.);
      padded.backward(spectrum, interpolated.data(), odd_walls(space.grid()), other);
      EXPECT_LT(largest_difference(interpolated, fine), 1e-12);
      padded.forward(fine.data(), other, odd_walls(space.grid()));
      EXPECT_LT(largest_difference(other, spectrum), 1e-13);
    }
}
} // namespace
} // namespace tgm

int main(int argc, char **argv)
{
  testing::InitGoogleTest(&argc, argv);
#ifdef WITH_MPI
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  tgm::world = tgm::Communicator(std::make_shared<tgm::detail::MpiTransport>(MPI_COMM_WORLD));
#endif
  const int status = RUN_ALL_TESTS();
#ifdef WITH_MPI
  MPI_Finalize();
#endif
  return status;
}
