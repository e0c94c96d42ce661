#include "cli/progress_bar.h"

#include <algorithm>
#include <cmath>
#include <iostream>

namespace tgm
{
namespace
{
// In seconds.
constexpr double first_drawing = 1;
constexpr double drawing_interval = 0.2;
constexpr std::size_t bar_width = 30;
} // namespace

ProgressBar::ProgressBar(std::string label, double first_fraction)
  : label(std::move(label)), first_fraction(first_fraction), next_drawing(first_drawing)
{
}

ProgressBar::~ProgressBar()
{
  wipe();
}

void ProgressBar::wipe() const
{
  if (next_drawing > first_drawing)
    std::cerr << "\r\033[K";
}

void ProgressBar::update(double fraction_done)
{
  const double elapsed = stopwatch.seconds();
  if (elapsed < next_drawing || fraction_done <= first_fraction)
    return;
  next_drawing = elapsed + drawing_interval;
  wipe();
  const auto filled = std::min(bar_width, static_cast<std::size_t>(fraction_done * bar_width));
  const long left = std::lround(elapsed * (1 - fraction_done) / (fraction_done - first_fraction));
  std::cerr << label << " [" << std::string(filled, '#') << std::string(bar_width - filled, '.')
            << "] " << std::lround(100 * fraction_done) << "%, " << left / 60 << " min "
            << left % 60 << " s left";
}
} // namespace tgm
