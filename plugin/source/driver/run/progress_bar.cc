#include "driver/run/progress_bar.h"

#include "driver/system/world.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

namespace tgm
{
namespace
{
constexpr const char *clear_line = "\r\033[K";
}

ProgressBar::ProgressBar(std::string label)
  : label(std::move(label)), on_terminal(world().rank() == 0 && isatty(STDERR_FILENO) != 0)
{
}

ProgressBar::~ProgressBar()
{
  if (shown)
    std::cerr << clear_line;
}

void ProgressBar::update(double fraction_done)
{
  if (!on_terminal)
    return;
  if (first_fraction < 0)
    first_fraction = fraction_done;
  const double elapsed = stopwatch.seconds();
  if (elapsed < next_drawing || fraction_done <= first_fraction)
    return;
  next_drawing = elapsed + 0.2;
  shown = true;
  constexpr std::size_t width = 30;
  const std::size_t filled = std::min(width, static_cast<std::size_t>(fraction_done * width));
  const long left = std::lround(elapsed * (1 - fraction_done) / (fraction_done - first_fraction));
  std::cerr << clear_line << label << " [" << std::string(filled, '#')
            << std::string(width - filled, '.') << "] " << std::lround(100 * fraction_done) << "%, "
            << left / 60 << " min " << left % 60 << " s left";
}
} // namespace tgm
