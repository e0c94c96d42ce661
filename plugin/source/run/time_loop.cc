#include "run/time_loop.h"

#include "record/columns.h"

namespace tgm
{
void run_time_loop(Controller &controller, const Simulation &simulation, const std::string &label,
                   Controller::Calls calls)
{
  Host &host = simulation.host;
  const auto show_progress = [&, span = simulation.span] {
    host.show_progress(label, (controller.time_reached() - span.start) / (span.end - span.start));
  };
  calls.interrupts = [&]
  {
    show_progress();
    return host.must_stop();
  };
  calls.at_end = [&, at_end = calls.at_end]
  {
    host.end_progress();
    at_end();
  };
  try
  {
    show_progress();
    if (!controller.run(calls))
      throw Interruption(host);
  }
  catch (...)
  {
    host.end_progress();
    throw;
  }
}

std::vector<Column> solve(Controller &controller, const Simulation &simulation,
                          const std::string &label, const Controller::Calls &calls)
{
  run_time_loop(controller, simulation, label, calls);
  std::vector<Column> fields = make_columns(simulation.problem);
  read_columns(controller.trajectory().fields(), simulation, simulation.span.end, fields);
  return fields;
}
} // namespace tgm
