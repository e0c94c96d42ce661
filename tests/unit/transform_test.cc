#include "spectral/multiplier.h"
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
// Whether the upper walls are of the other kind than the axis says.
bool has_mixed_ends = false;

Parity odd_walls(const Grid &grid)
{
  Parity axes = has_mixed_ends ? axes_with_walls(grid) << 3U : 0;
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
                                                    {periodic(16), periodic(32)},
                                                    {periodic(15), neumann(21)},
                                                    {dirichlet(17), periodic(20)},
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
      if ((x[a] == 0 || x[a] == 1) && is_odd_at(odd_walls(grid), {a, x[a] == 1}))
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
  if (k + (has_mixed_ends ? 1 : 0) >= axis.points)
    return 0;
  const double phase = pi * (kj + (has_mixed_ends ? 0.5 * static_cast<double>(j) : 0)) / (n - 1);
  return (j == 0 || j + 1 == axis.points ? .5 : 1) / (n - 1) *
         (axis.boundary == Boundary::neumann ? std::cos(phase) : std::sin(phase));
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

// With each layout of the spectra, and with walls of one kind and of two.
std::vector<std::pair<Space, bool>> variants_of(const Grid &grid, unsigned threads = 1)
{
  std::vector<std::pair<Space, bool>> variants;
  const Space real(grid, false, world, threads);
  for (const bool mixed : {false, true})
    for (const Space &space : {real, Space(grid, true, world, threads), real.packed()})
      if ((!mixed || space.walls != 0) && (variants.size() < 2 || space.walls != 0))
        variants.emplace_back(space, mixed);
  return variants;
}

void expect_direct_dft(const Grid &grid, unsigned threads, double n_transforms,
                       std::size_t mode_stride)
{
  for (const auto &variant : variants_of(grid, threads))
  {
    const Space &space = variant.first;
    const bool complex = space.complex;
    has_mixed_ends = variant.second;
    SCOPED_TRACE(describe(space));
    Transform transform(space, n_transforms);
    const std::vector<Complex> field = random_field(grid, complex);
    const Array<double> values = owned_values(field, space.slab, complex);
    Spectrum spectrum;
    transform.forward(values.data(), spectrum, odd_walls(space.grid()));
    Spectrum spare_rows = spectrum;
    space.for_each_mode(
      [&](std::size_t m, const ModeIndex &mode)
      {
        std::fill_n(as_doubles(spare_rows.data()) + m * space.mode_width(), space.mode_width(), 0.);
        if (m % mode_stride != 0)
          return;
        EXPECT_EQ(space.index_of(m), mode);
        const Complex coefficient = space.is_packed ? as_doubles(spectrum.data())[m] : spectrum[m];
        EXPECT_LT(std::abs(coefficient - direct_dft(grid, field, mode)), 1e-14) << "mode " << m;
      });
    EXPECT_EQ(spare_rows, Spectrum(space.n_entries(), 0.));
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
      EXPECT_LT(largest_difference(restored, values), space.walls != 0 ? 1e-12 : 1e-14);
    }
  }
}

TEST(Transform, MatchesTheDirectSum)
{
  for (const std::vector<Axis> &axes : small_grids)
    expect_direct_dft(Grid(axes), 1, 1, 1);
}

// The lanes take some of these and FFTW the others, in tiles with and without a remainder.
TEST(Transform, MatchesTheDirectSumAtEveryLength)
{
  for (std::size_t n = 1; n <= 132; ++n)
  {
    expect_direct_dft(Grid({periodic(9), periodic(n)}), 1, 1, 31);
    expect_direct_dft(Grid({periodic(n), periodic(19)}), 1, 1, 31);
    expect_direct_dft(Grid({dirichlet(n + 2), n % 3 == 0   ? periodic(17)
                                              : n % 3 == 1 ? neumann(4)
                                                           : neumann(18)}),
                      1, 1, 61);
    if (n < 40)
      expect_direct_dft(Grid({neumann(n + 30), dirichlet(n + 2)}), 1, 1, 397);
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

TEST(Transform, MatchesTheDirectSumBeyondTheCache)
{
  expect_direct_dft(Grid({periodic(260), periodic(144)}), 1, 1, 997);
  expect_direct_dft(Grid({dirichlet(259), periodic(200)}), 3, 1, 1999);
  expect_direct_dft(Grid({periodic(257), periodic(128), periodic(4)}), 2, 1, 7919);
}

// The first has spare rows, on any number of ranks.
TEST(Transform, MatchesTheDirectSumInThreeDimensions)
{
  expect_direct_dft(Grid({periodic(20), periodic(32), periodic(32)}), 1, 1, 3989);
  expect_direct_dft(Grid({periodic(128), periodic(16), periodic(16)}), 1, 1, 3989);
  expect_direct_dft(Grid({dirichlet(129), neumann(9), periodic(17)}), 3, 1, 3989);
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
      if (has_mixed_ends && modes.axis(a).has_walls())
        field[i] *= modes.axis(a).boundary == Boundary::dirichlet ? std::sin((n - 1.5) * phase)
                                                                  : std::cos((n - 1.5) * phase);
      else if (modes.axis(a).boundary == Boundary::dirichlet)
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
    for (const auto &[space, mixed] : variants_of(Grid(axes)))
    {
      const bool complex = space.complex;
      has_mixed_ends = mixed;
      std::vector<Axis> finer = axes;
      for (Axis &axis : finer)
        axis.points = 3 * axis.points / 2 + 1;
      const Grid grid(axes);
      SCOPED_TRACE(describe(space));
      Transform padded(space, Slab(Grid(finer), space.communicator), 1);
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

// Whether its wavenumber is less than two thirds of the highest along every axis.
bool is_in_lower_two_thirds(const Space &space, const ModeIndex &mode)
{
  bool is_low = true;
  for (unsigned a = 0; a < 3; ++a)
    if (const Axis &axis = space.grid().axis(a); axis.has_walls())
      is_low = is_low && 3 * (2 * mode[a] + (has_mixed_ends ? 1 : 0)) < 4 * (axis.points - 1);
    else
      is_low = is_low && 3 * std::min(mode[a], axis.points - mode[a]) < axis.points;
  return is_low;
}

TEST(Transform, DropsWhatTheTwoThirdsRuleDrops)
{
  std::vector<std::vector<Axis>> grids = small_grids;
  grids.insert(grids.end(), {{periodic(260), periodic(144)},
                             {periodic(24), periodic(18), periodic(20)},
                             {neumann(14), dirichlet(12), neumann(9)},
                             {periodic(130), periodic(11), periodic(17)},
                             {dirichlet(101), neumann(17), dirichlet(16)}});
  for (const std::vector<Axis> &axes : grids)
    for (const auto &[space, mixed] : variants_of(Grid(axes), 2))
    {
      has_mixed_ends = mixed;
      SCOPED_TRACE(describe(space));
      const Parity parity = odd_walls(space.grid());
      Array<double> values =
        owned_values(random_field(space.grid(), space.complex), space.slab, space.complex);
      Transform plain(space);
      Spectrum whole;
      plain.forward(values.data(), whole, parity);
      Spectrum low = whole;
      space.for_each_mode(
        [&, width = space.mode_width(), &own = space](std::size_t m, const ModeIndex &mode)
        {
          if (!is_in_lower_two_thirds(own, mode))
            std::fill_n(as_doubles(low.data()) + m * width, width, 0.);
        });
      for (const Range &range : complement(space.kept_entries(), space.n_entries()))
        EXPECT_TRUE(std::all_of(low.begin() + range.begin, low.begin() + range.end(),
                                [](Complex value) { return value == 0.; }));

      Transform truncating(space, space.slab, 1, Transform::Modes::two_thirds);
      Spectrum found(whole.size(), 1.);
      truncating.forward(values.data(), found, parity);
      EXPECT_LT(largest_difference(found, low), 1e-14);
      Multiplier(space, no_derivative(), parity, Discretisation::spectral, true)
        .apply(whole, found);
      EXPECT_LT(largest_difference(found, low), 1e-14);
      Array<double> expected = values;
      plain.backward(low, expected.data(), parity, low);
      truncating.backward(whole, values.data(), parity, whole);
      EXPECT_LT(largest_difference(values, expected), 1e-12);
    }
}

// The largest difference between the lanes and FFTW along a long axis, in a field that does not
// vary along the other.
double difference_from_fftw(const Axis &long_axis, unsigned a, bool complex)
{
  std::vector<Axis> axes(2, periodic(20));
  axes[a] = long_axis;
  const Space space(Grid(axes), complex, world);
  const Space line_space(Grid({long_axis}), complex || a > 0);
  const Parity line_parity = odd_walls(line_space.grid());
  const std::vector<Complex> line = random_field(line_space.grid(), complex);
  std::vector<Complex> field(space.grid().size());
  for (std::size_t i = 0; i < field.size(); ++i)
    field[i] = line[a == 0 ? i % long_axis.points : i / axes[0].points];
  Spectrum expected;
  Spectrum found;
  Transform(line_space)
    .forward(owned_values(line, line_space.slab, line_space.complex).data(), expected, line_parity);
  Transform(space).forward(owned_values(field, space.slab, complex).data(), found,
                           line_parity << a);
  double largest = 0;
  space.for_each_mode(
    [&](std::size_t mode, const ModeIndex &index)
    {
      largest =
        std::max(largest, std::abs(found[mode] - (index[1 - a] == 0 ? expected[index[a]] : 0.)));
    });
  return all_finite(as_doubles(found.data()), 2 * found.size()) ? largest : HUGE_VAL;
}

TEST(Transform, LanesMatchFftw)
{
  for (std::size_t n = 2; n <= 4200; n += n < 400 ? 1 : n / 11)
  {
    while (!LaneTransform::suits(periodic(n)))
      ++n;
    has_mixed_ends = n % 3 == 0;
    for (const Axis &axis : {periodic(n), n % 4 < 2 ? dirichlet(n + 1) : neumann(n + 1)})
      for (unsigned variant = 0; variant < 4; ++variant)
        EXPECT_LT(difference_from_fftw(axis, variant / 2, variant % 2 == 1), 1e-14)
          << axis.points << " points, variant " << variant;
  }
}

// The product of two fields, with all work on modes in a queue.
Spectrum product_in_any_order(Transform &transform, const Space &space, const Spectrum &first,
                              const Array<double> &second, Parity parity)
{
  const Array<double> factors = transform.in_any_order(second);
  const std::size_t line = space.slab.line_length() * space.width();
  ModeQueue queue(space.strips, space.threads);
  Spectrum half = first;
  transform.begin_backward(half, half, parity, PointOrder::any, &queue);
  queue.run();
  transform.begin_forward(half, parity);
  RowPass &rows = transform.rows();
  transform.for_each_batch(
    1000,
    [&](Range lines, unsigned worker)
    {
      Array<double> values(rows.lines_with_spares(lines.size) * line);
      rows.backward(half.data(), lines, values.data(), parity, PointOrder::any, worker);
      for (std::size_t k = 0; k < values.size(); ++k)
        values[k] *= factors[lines.begin * line + k];
      rows.forward(values.data(), half.data(), lines, parity, PointOrder::any, worker);
    });
  transform.finish_forward(half, parity, PointOrder::any, &queue);
  queue.run();
  return half;
}

TEST(Transform, PointwiseWorkGivesTheSameInAnyOrder)
{
  std::vector<std::vector<Axis>> grids = small_grids;
  grids.insert(grids.end(), {{periodic(90), periodic(160)},
                             {periodic(34), periodic(42)},
                             {periodic(20), periodic(32), periodic(30)},
                             {neumann(13), dirichlet(11), periodic(12)}});
  for (const std::vector<Axis> &axes : grids)
    for (const auto &[space, mixed] : variants_of(Grid(axes), 2))
      for (const Transform::Modes modes : {Transform::Modes::all, Transform::Modes::two_thirds})
      {
        has_mixed_ends = mixed;
        SCOPED_TRACE(describe(space));
        const Parity parity = odd_walls(space.grid());
        const Array<double> factors =
          owned_values(random_field(space.grid(), space.complex), space.slab, space.complex);
        Transform transform(space, space.slab, 1, modes);
        Spectrum first;
        transform.forward(factors.data(), first, parity);
        Spectrum expected = first;
        Array<double> values(factors.size());
        transform.backward(expected, values.data(), parity, expected);
        for (std::size_t k = 0; k < values.size(); ++k)
          values[k] *= factors[k];
        transform.forward(values.data(), expected, parity);
        EXPECT_LT(largest_difference(product_in_any_order(transform, space, first, factors, parity),
                                     expected),
                  1e-14);
      }
}

// As sin(y)/y is. Two lines share a lane's transform.
TEST(Transform, IgnoresWhatLiesOnOddWalls)
{
  has_mixed_ends = false;
  const Space space(Grid({dirichlet(13), dirichlet(21), dirichlet(6)}), false, world);
  const Array<double> clean = owned_values(random_field(space.grid(), false), space.slab, false);
  Array<double> spoilt = clean;
  std::replace(spoilt.begin(), spoilt.end(), 0., double(NAN));
  Spectra spectra(2);
  Transform(space).forward(clean.data(), spectra[0], odd_walls(space.grid()));
  Transform(space).forward(spoilt.data(), spectra[1], odd_walls(space.grid()));
  EXPECT_EQ(spectra[0], spectra[1]);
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
