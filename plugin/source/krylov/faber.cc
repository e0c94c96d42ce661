#include "krylov/faber.h"

#include <algorithm>

namespace tgm::krylov
{
namespace
{
// The terms that bring the error below exp(-digits), by Cauchy's bound on a larger ellipse.
double count_terms(const Ellipse &ellipse, double span, double digits)
{
  const double x = ellipse.radius * span;
  double least = HUGE_VAL;
  for (int k = 0; k < 48; ++k)
  {
    const double log_size = 1e-4 * std::exp(0.27 * k);
    const double size = std::exp(log_size);
    least = std::min(least, (x * (size - 1) * (1 - ellipse.q / size) + digits) / log_size);
  }
  return least + 1;
}

// The one with this right end and real half axis. Its radius is infinite if there is none.
Ellipse enclosing(const std::vector<Complex> &spectrum, double right, double half_width,
                  double height)
{
  const Complex centre(right - half_width, height);
  double half_height = 0;
  for (const Complex point : spectrum)
  {
    const double across = half_width > 0 ? (point - centre).real() / half_width : 0;
    if (const double up = std::abs((point - centre).imag()); up > 0)
      half_height = std::max(half_height, up / std::sqrt(std::max(1 - across * across, 0.)));
  }
  const double sum = half_width + half_height;
  return {centre, sum / 2, sum > 0 && sum < HUGE_VAL ? (half_width - half_height) / sum : 0};
}
} // namespace

// Miller's recurrence, from an order at which they have long vanished.
std::vector<double> faber_coefficients(double x, double q, std::size_t n)
{
  std::vector<double> values(n + 32 + n / 8, 0.);
  if (x > 0)
    values[values.size() - 2] = 1e-200;
  else
    values[0] = 1;
  for (std::size_t k = values.size() - 2; k > 0 && x > 0; --k)
  {
    values[k - 1] = static_cast<double>(k) / x * values[k] + q * values[k + 1];
    if (const double size = std::abs(values[k - 1]); size > 1e20)
      std::for_each(values.begin() + k - 1, values.end(),
                    [size](double &value) { value = value / size * 1e-200; });
  }
  // At the ellipse's right end, F_k = 1 + q^k and the sum is 1.
  double sum = values[0];
  double power = 1;
  for (std::size_t k = 1; k < values.size(); ++k)
    sum += values[k] * (1 + (power *= q));
  values.resize(n);
  for (double &value : values)
    value /= sum;
  return values;
}

std::vector<Complex> outline(std::vector<Complex> points)
{
  std::sort(points.begin(), points.end(),
            [](Complex a, Complex b)
            { return std::pair(a.real(), a.imag()) < std::pair(b.real(), b.imag()); });
  std::vector<Complex> corners;
  for (int half = 0; half < 2; ++half, std::reverse(points.begin(), points.end()))
  {
    const std::size_t first = corners.size();
    for (const Complex point : points)
    {
      while (corners.size() >= first + 2 &&
             (std::conj(corners.back() - corners.end()[-2]) * (point - corners.back())).imag() <= 0)
        corners.pop_back();
      corners.push_back(point);
    }
  }
  return corners;
}

std::optional<double> sum_faber_series(const FaberTerms &terms, double q, std::size_t n,
                                       std::size_t last_large, double most_size)
{
  // Two terms in a row stand for all components of a wave.
  constexpr std::size_t watch_interval = 32;
  double largest = 0;
  for (std::size_t k = 1; k < n; ++k)
  {
    terms.add(k, k == 2 ? 2 * q : q);
    if (k <= last_large && k % watch_interval > 1)
      continue;
    const double size = terms.size(k);
    if (!(size <= most_size))
      return {};
    largest = std::max(largest, size);
    if (k > last_large && terms.is_enough(k))
      return largest;
  }
  return {};
}

SeriesPlan plan_series(const std::vector<Complex> &spectrum, bool is_real, double span,
                       double tolerance, double most_radians)
{
  Complex low(HUGE_VAL, HUGE_VAL);
  Complex high = -low;
  for (const Complex point : spectrum)
  {
    low = {std::min(low.real(), point.real()), std::min(low.imag(), point.imag())};
    high = {std::max(high.real(), point.real()), std::max(high.imag(), point.imag())};
  }
  const double height = is_real ? 0 : (low.imag() + high.imag()) / 2;
  // The terms exceed their sum by the growth at the ellipse's right end, and that many digits are
  // lost. So it may pass the spectrum, and the spectrum may pass 0, by only this much in a substep.
  const double slack = tolerance < 1e-12 ? 2 : 5;

  SeriesPlan best{};
  double fewest = HUGE_VAL;
  for (double n = std::max(1., std::ceil(high.real() * span / slack)); n < fewest && n < 1e15;
       n = std::ceil(1.3 * n))
  {
    const double substep = span / n;
    const auto consider = [&](double margin, double half_width)
    {
      Ellipse ellipse = enclosing(spectrum, high.real() + margin, half_width, height);
      ellipse.radius = std::max(ellipse.radius, 1e-3 / substep);
      if (!(ellipse.radius * substep <= most_radians))
        return;
      const double digits = std::log(n / tolerance) + margin * substep;
      if (const double terms = count_terms(ellipse, substep, std::min(digits, 42.));
          n * terms < fewest)
      {
        fewest = n * terms;
        best = {ellipse, static_cast<std::size_t>(n), static_cast<std::size_t>(terms) + 1};
      }
    };
    const double width = high.real() - low.real();
    consider(0, width / 2);
    for (const double margin : {slack / substep, slack / substep / 4})
      for (const double stretch : {1.002, 1.02, 1.1, 1.25, 1.5, 2., 3.})
        consider(margin, stretch * (width + margin) / 2);
    // Where one substep needs no margin, more of them cannot gain.
    if (fewest < HUGE_VAL &&
        (n > 4 * static_cast<double>(best.n_substeps) || std::abs(best.ellipse.q) == 1))
      break;
  }
  return best;
}
} // namespace tgm::krylov
