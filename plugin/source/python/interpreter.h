#pragma once

#include "case/input.h"
#include "host/stopwatch.h"
#include "python/arrays.h"

#include <atomic>

namespace tgm
{
// Python as the host of a run, which goes on without the GIL.
class Interpreter final : public Host
{
public:
  // It calls progress(label, fraction) now and then, unless that is None.
  explicit Interpreter(py::object progress = py::none());

  // The input of a case, as `Description` in _case.py has it. This must outlive the result.
  Input read(const py::tuple &description);

  // Calls `work` without the GIL. What a callback or a signal has raised meanwhile is raised here.
  void release_for(const std::function<void()> &work);

  bool wants_stop() override;
  void show_progress(const std::string &label, double fraction_done) override;

  // What it has been told since the last call, as (kind, text).
  py::list take_messages();

private:
  void log(Message kind, const std::string &text) override { messages.emplace_back(kind, text); }
  ArraySource source_for(const Problem &problem);
  // Any thread may call this. It returns false if Python has raised something, now or earlier.
  bool with_gil(const std::function<void()> &call);

  py::object progress, source;
  std::vector<std::pair<Message, std::string>> messages;
  std::exception_ptr raised;
  std::atomic<bool> has_raised = false;
  Stopwatch since_signals, since_progress;
};

// For each name that a program may use, the component of the state: "u", "dt_u".
std::vector<std::pair<std::string, unsigned>> named_components(const Fields &fields);
} // namespace tgm
