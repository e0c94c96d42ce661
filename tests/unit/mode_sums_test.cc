// The kernels that sum spectra, against plain loops. They run at each width of the lanes.

#include "green/combine.h"
#include "green/mode_map.h"

#include <gtest/gtest.h>

#include <random>

namespace tgm
{
namespace
{
// It leaves a remainder in registers of any width.
constexpr std::size_t n_sum_entries = 43;

class ModeSums : public testing::Test
{
protected:
  double draw() { return std::uniform_real_distribution<double>(-1, 1)(generator); }

  Spectra random_spectra(std::size_t n)
  {
    Spectra spectra(n, Spectrum(n_sum_entries));
    for (Spectrum &spectrum : spectra)
      std::generate(spectrum.begin(), spectrum.end(), [&] { return Complex{draw(), draw()}; });
    return spectra;
  }

  static Complex mode_of(const Spectrum &spectrum, std::size_t mode, bool packed)
  {
    return packed ? as_doubles(spectrum.data())[mode] : spectrum[mode];
  }

  ModeSystem random_system(unsigned size, bool real, bool packed)
  {
    constexpr unsigned n_blocks = 7;
    ModeSystem system{size, 0, real, packed, {}, {}};
    system.entries.resize(n_blocks * system.block_length());
    for (std::size_t mode = 0; mode < n_sum_entries * (packed ? 2 : 1); ++mode)
      system.block_of_mode.push_back(generator() % n_blocks);
    return system;
  }

  // The rows overwrite the first terms' spectra.
  void expect_plain_sum(const ModeSystem &system, unsigned n_terms, unsigned column_step)
  {
    BlockTable table;
    table.reinit(system, n_terms * column_step);
    std::generate(table.values.begin(), table.values.end(), [&] { return draw(); });
    const Spectra given = random_spectra(std::max(n_terms, system.size));
    Spectra spectra = given;
    Combination sum;
    for (unsigned t = 0; t < n_terms; ++t)
      sum.add(table, t * column_step, spectra[t]);
    sum.evaluate(system, {{0, 10}, {10, n_sum_entries - 10}}, 0, system.size, spectra.data(), 1);
    EXPECT_TRUE(sum.was_finite());
    for (unsigned row = 0; row < system.size; ++row)
      for (std::size_t mode = 0; mode < system.n_modes(); ++mode)
      {
        Complex expected = 0;
        for (unsigned t = 0; t < n_terms; ++t)
        {
          const double *column = table.column(system.block_of_mode[mode], t * column_step);
          expected += (system.real ? column[row] : Complex(column[2 * row], column[2 * row + 1])) *
                      mode_of(given[t], mode, system.packed);
        }
        ASSERT_LT(std::abs(mode_of(spectra[row], mode, system.packed) - expected), 1e-14)
          << system.size << " rows, " << n_terms << " terms, mode " << mode;
      }
  }

  std::mt19937 generator{1}; // NOLINT
};

TEST_F(ModeSums, OfAnyShapeMatchPlainLoops)
{
  for (const auto &[real, packed] : {std::pair(false, false), {true, false}, {true, true}})
    for (unsigned size = 1; size <= 3; ++size)
      for (unsigned n_terms = 1; n_terms <= 8; ++n_terms)
        for (const unsigned column_step : {1, 2})
          expect_plain_sum(random_system(size, real, packed), n_terms, column_step);
}

TEST_F(ModeSums, TellOfAnyEntryThatIsNotFinite)
{
  const ModeSystem system = random_system(1, true, false);
  BlockTable table;
  table.reinit(system, 1);
  std::fill(table.values.begin(), table.values.end(), 1.);
  for (std::size_t entry = 0; entry < n_sum_entries; ++entry)
  {
    Spectra spectra = random_spectra(1);
    spectra[0][entry].imag(HUGE_VAL);
    Combination sum;
    sum.add(table, 0, spectra[0]);
    sum.evaluate(system, {{0, n_sum_entries}}, 0, 1, spectra.data(), 1);
    EXPECT_FALSE(sum.was_finite()) << entry;
  }
}

TEST_F(ModeSums, OfAMapMatchPlainLoops)
{
  for (const bool packed : {false, true})
  {
    const std::size_t n_modes = n_sum_entries * (packed ? 2 : 1);
    const Spectra given = random_spectra(2);
    ModeMap map(2, 2, n_modes, packed);
    std::vector<Complex> expected(2 * n_modes);
    for (unsigned entry = 0; entry < 4; ++entry)
      for (std::size_t mode = 0; mode < n_modes; ++mode)
      {
        const Complex factor{entry == 1 ? 0 : draw(), entry == 2 || packed ? 0 : draw()};
        map.set(entry / 2, entry % 2, mode, factor);
        expected[entry / 2 * n_modes + mode] += factor * mode_of(given[entry % 2], mode, packed);
      }
    Spectra spectra = given;
    map.apply({0, 1}, spectra, spectra, {{0, n_sum_entries}}, 1);
    map.apply(1, given, spectra[0], true, 1);
    for (std::size_t mode = 0; mode < n_modes; ++mode)
    {
      const Complex second = expected[n_modes + mode];
      EXPECT_LT(std::abs(mode_of(spectra[0], mode, packed) - expected[mode] - second), 1e-14);
      EXPECT_LT(std::abs(mode_of(spectra[1], mode, packed) - second), 1e-14);
    }
  }
}
} // namespace
} // namespace tgm
