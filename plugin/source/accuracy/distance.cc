#include "accuracy/distance.h"

#include <algorithm>

namespace tgm
{
namespace
{
template <typename Number>
Number sum_of_squares(const Array<double> &a, const Array<double> &b)
{
  Number sum = 0;
  const double *subtracted = b.empty() ? a.data() : b.data();
  const double weight = b.empty() ? 0 : 1;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < a.size(); ++i)
  {
    const Number difference = a[i] - weight * subtracted[i];
    sum += difference * difference;
  }
  return sum;
}
} // namespace

double distance(const Communicator &ranks, const Array<double> &a, const Array<double> &b)
{
  // A long double holds the square of any double, but is slower.
  const auto quick = sum_of_squares<double>(a, b);
  const long double sum =
    quick > 1e-250 && quick < 1e250 ? quick : sum_of_squares<long double>(a, b);
  return root_of_sum(ranks, std::isnan(sum) ? HUGE_VALL : sum);
}

double relative_error(const std::vector<Discrepancy> &fields)
{
  double largest = 0;
  for (const Discrepancy &field : fields)
    largest = std::max({largest, field.largest, field.size});
  double worst = 0;
  for (const auto &[error, size, own_largest, is_passive] : fields)
  {
    if (!std::isfinite(error + size))
      return HUGE_VAL;
    const double scale = is_passive ? largest : std::max(size, own_largest);
    // Two runs may share much of their rounding.
    const bool is_rounding = (size < 2 * error && error < (is_passive ? 1e-10 : 1e-12) * scale) ||
                             (is_passive && size < 30 * error && own_largest < 1e-13 * scale);
    const bool tends_to_zero = size < 0.3 * error && error < 1e-6 * scale;
    if (error > 0)
      worst = std::max(
        worst,
        error / (is_rounding || tends_to_zero ? scale : std::max(size, 1e-10 * own_largest)));
  }
  return worst;
}
} // namespace tgm
