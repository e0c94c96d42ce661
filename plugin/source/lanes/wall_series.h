#pragma once

#include "lanes/kernels.h"

// A cosine or sine transform of n + 1 points takes a periodic transform of length n. A fold makes
// that transform's input, and unfold() the result from its output.
//
// With t = pi j / n, the whole waves take y_j = (f_j + f_(n-j)) - 2 sin t (f_j - f_(n-j)) for
// cosines, and 2 sin t (f_j + f_(n-j)) + (f_j - f_(n-j)) for sines. Its sums against cos 2kt and
// sin 2kt are the even entries of the result, and the differences of the odd ones. Quarter waves
// take a rotation by t/2 and a change of order.
namespace tgm::lanes
{
// The sums of y_j against cos 2kt and sin 2kt.
template <typename Number>
struct WaveSums
{
  Number cosine, sine;
};

// sums(k) gives the WaveSums, and put(j, value) takes the result. `lowest` is the sum that the
// series has the weights for.
template <typename Number, typename Sums, typename Put>
[[gnu::always_inline]] inline void unfold(const WallSeries &series, const Sums &sums, Number lowest,
                                          Number zero, const Put &put)
{
  const std::size_t n = series.n;
  const bool odd = series.odd;
  if (series.shifted && series.forward)
  {
    const double sign = odd ? -1 : 1;
    for (std::size_t k = 0; 2 * k <= n; ++k)
    {
      const auto [cosine, sine] = sums(k);
      put(2 * k, cosine - sine);
      if (k > 0)
        put(2 * k - 1, sign * (cosine + sine));
    }
    return put(n, zero);
  }
  if (series.shifted)
    for (std::size_t k = 0; 2 * k <= n; ++k)
    {
      const auto [cosine, sine] = sums(k);
      put(odd ? k : n - k, series.sines[k] * cosine - series.cosines[k] * sine);
      put(odd ? n - k : k, series.cosines[k] * cosine + series.sines[k] * sine);
    }
  else
  {
    Number running = odd ? 0.5 * sums(0).cosine : lowest;
    put(0, sums(0).cosine);
    put(1, running);
    if (odd)
      for (std::size_t k = 1; 2 * k < n; ++k)
      {
        const auto [cosine, sine] = sums(k);
        put(2 * k, sine);
        put(2 * k + 1, running = running + cosine);
      }
    else
      for (std::size_t k = 1; 2 * k < n; ++k)
      {
        const auto [cosine, sine] = sums(k);
        put(2 * k, cosine);
        put(2 * k + 1, running = running + sine);
      }
    if (n % 2 == 0)
      put(n, sums(n / 2).cosine);
  }
  if (odd)
    put(0, zero);
  if (odd != series.shifted)
    put(n, zero);
}
} // namespace tgm::lanes
