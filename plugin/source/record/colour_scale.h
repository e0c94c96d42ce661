#pragma once

#include <cmath>
#include <string>

namespace tgm
{
// The colours of an image, as gnuplot commands.
class ColourScale
{
public:
  // Values that are not finite do not count.
  void add(double value);

  // Values of both signs get white at 0, between blue and red. Others go from dark to bright.
  std::string settings() const;

  // From dark to bright over the range that gnuplot finds, as for a logarithmic scale.
  static std::string automatic();
  // From -pi to pi, with the same colour at both ends.
  static std::string of_phase();

private:
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
};
} // namespace tgm
