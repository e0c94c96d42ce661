#include "legendre/couplings.h"

#include "lanes/kernels.h"

namespace tgm::legendre
{
double Coupling::largest_entry() const
{
  double largest = 0;
  for (const std::vector<double> *part : {&entries->real, &entries->imaginary})
    for (const double entry : *part)
      largest = std::max(largest, std::abs(entry));
  return largest;
}

void Coupling::add(const LineView<const Complex> &source, const LineView<Complex> &target) const
{
  if (source.first == nullptr || target.first == nullptr)
    return;
  thread_local Array<double> work;
  work.resize(std::max(work.size(), 2 * out.size));
  double *parts = work.data();
  const auto add_part = [&](const std::vector<double> &matrix, Complex factor)
  {
    lanes::kernels().multiply_matrices(
      {2, in.size, out.size, as_doubles(source.first + in.first * source.stride), 1,
       2 * in.stride * source.stride, matrix.data(), out.size, parts, out.size});
    Complex *sum = target.first + out.first * target.stride;
    for (std::size_t j = 0; j < out.size; ++j, sum += out.stride * target.stride)
      *sum += times(factor, Complex(parts[j], parts[out.size + j]));
  };
  const Complex phase = times(source.phase, std::conj(target.phase));
  add_part(entries->real, phase);
  if (!entries->imaginary.empty())
    add_part(entries->imaginary, times(phase, Complex(0, 1)));
}
} // namespace tgm::legendre
