#include "outputs/distance.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Shares of the largest norm: what is rounding, and what that has come to in a field that others
// feed. Below the third, a field that a better run finds far smaller than its error is zero.
constexpr double own_rounding = 1e-12;
constexpr double fed_rounding = 1e-10;
constexpr double vanishing_error = 1e-6;
// A series is summed to a thousandth of this share of a field, so less variation cannot be judged.
constexpr double least_variation = 1e-7;

template <typename Number>
Number sum_of_squares_in(const double *a, const double *b, std::size_t n)
{
  Number sum = 0;
  const double *subtracted = b == nullptr ? a : b;
  const double weight = b == nullptr ? 0 : 1;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < n; ++i)
  {
    const Number difference = a[i] - weight * subtracted[i];
    sum += difference * difference;
  }
  return sum;
}

// A long double holds the square of any double, but is slower.
long double sum_of_squares(const double *a, const double *b, std::size_t n)
{
  const auto quick = sum_of_squares_in<double>(a, b, n);
  const long double sum =
    quick > 1e-250 && quick < 1e250 ? quick : sum_of_squares_in<long double>(a, b, n);
  return std::isnan(sum) ? HUGE_VALL : sum;
}
} // namespace

double distance(const Communicator &ranks, const Array<double> &a, const Array<double> &b)
{
  return root_of_sum(ranks, sum_of_squares(a.data(), b.empty() ? nullptr : b.data(), a.size()));
}

double distance(const double *a, const double *b, std::size_t n)
{
  return static_cast<double>(std::sqrt(sum_of_squares(a, b, n)));
}

double Swing::note(const Communicator &ranks, Array<double> values, unsigned width)
{
  const double n_points = ranks.sum(static_cast<double>(values.size())) / width;
  std::array<double, 2> mean{};
  const double share = 1 / n_points;
  for (unsigned part = 0; part < width; ++part)
  {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t k = part; k < values.size(); k += width)
      sum += share * values[k];
    mean[part] = sum;
  }
  ranks.sum(mean.data(), mean.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] -= mean[k & (width - 1)];
  return note({mean[0], mean[1]}, distance(ranks, values) / std::sqrt(n_points));
}

double Swing::note(Complex mean, double own_deviation)
{
  first_mean = std::isnan(first_mean.real()) ? mean : first_mean;
  drift = std::max(drift, std::abs(mean - first_mean));
  deviation = std::max(deviation, own_deviation);
  const double norm = std::hypot(std::abs(mean), own_deviation);
  largest = std::max(largest, norm);
  return norm;
}

double Swing::variation() const
{
  return std::clamp(std::hypot(deviation, drift), least_variation * largest, largest);
}

double relative_error(const Discrepancy &discrepancy)
{
  const auto [error, size, largest, beside] = discrepancy;
  if (!std::isfinite(error + size))
    return HUGE_VAL;
  const double scale = std::max({size, largest, beside});
  const bool is_rounding =
    size < 2 * error && error < (beside > 0 ? fed_rounding : own_rounding) * scale;
  // Two runs may share much of their rounding, and then differ by this many times less.
  constexpr double most_shared = 30;
  const bool is_shared_rounding =
    size < most_shared * error && largest < own_rounding / 10 * beside;
  const bool vanishes = size < error / 3 && error < vanishing_error * scale;
  const bool is_zero = is_rounding || is_shared_rounding || vanishes;
  return error == 0 ? 0 : error / (is_zero ? scale : std::max(size, fed_rounding * largest));
}

double norm_beside(const Field &field, const std::vector<double> &largest)
{
  return field.is_passive ? *std::max_element(largest.begin(), largest.end()) : 0;
}
} // namespace tgm
