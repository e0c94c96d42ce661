#include "driver/run/time_loop.h"

#include "driver/output/columns.h"
#include "driver/system/process.h"
#include "driver/system/stopwatch.h"
#include "driver/system/world.h"

#include <unistd.h>

namespace tgm
{
namespace
{
// Shows on a terminal only, once the work has taken a second. A resumed run does not start at 0.
struct ProgressBar
{
  ~ProgressBar() { clear(); }

  void clear() const { std::cerr << (next_drawing > 1 ? "\r\033[K" : ""); }

  void update(double fraction_done)
  {
    const double elapsed = on_terminal ? stopwatch.seconds() : 0;
    if (elapsed < next_drawing || fraction_done <= first_fraction)
      return;
    next_drawing = elapsed + 0.2;
    clear();
    constexpr std::size_t width = 30;
    const std::size_t filled = std::min(width, static_cast<std::size_t>(fraction_done * width));
    const long left = std::lround(elapsed * (1 - fraction_done) / (fraction_done - first_fraction));
    std::cerr << label << " [" << std::string(filled, '#') << std::string(width - filled, '.')
              << "] " << std::lround(100 * fraction_done) << "%, " << left / 60 << " min "
              << left % 60 << " s left";
  }

  std::string label;
  double first_fraction;
  bool on_terminal = world().rank() == 0 && isatty(STDERR_FILENO) != 0;
  Stopwatch stopwatch = {};
  double next_drawing = 1;
};
} // namespace

void run_time_loop(Controller &controller, const TimeSpan &span, const std::string &label,
                   Controller::Events events)
{
  const auto done = [&] { return (controller.time() - span.start) / (span.end - span.start); };
  ProgressBar progress{label, done()};
  events.interrupts = [&] { return progress.update(done()), was_signalled(); };
  events.at_end = [&, at_end = events.at_end] { progress.clear(), at_end(); };
  if (!controller.run(events))
    throw Interruption();
}

std::vector<Column> solve(Controller &controller, const Simulation &simulation,
                          const std::string &label, const Controller::Events &events)
{
  run_time_loop(controller, simulation.span, label, events);
  std::vector<Column> fields = make_columns(simulation.problem);
  read_columns(controller.integrator(), simulation, simulation.span.end, fields);
  return fields;
}
} // namespace tgm
