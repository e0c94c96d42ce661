#pragma once

#include "base/communicator.h"
#include "host/wall_time.h"

namespace tgm
{
// All that a run takes from the program around it. As it stands, it is one core that says nothing
// and never asks to stop.
class Host
{
public:
  enum class Message
  {
    report,
    note,
    warning
  };

  virtual ~Host() = default;

  // Only rank 0's get through. A text has no line break at its end.
  void report(const std::string &text) { tell(Message::report, text); }
  void note(const std::string &text) { tell(Message::note, text); }
  void warn(const std::string &text) { tell(Message::warning, text); }

  // The first hundred warnings, on rank 0.
  const std::vector<std::string> &warnings() const { return warnings_; }

  // Asked between steps. One rank's wish stops all.
  virtual bool wants_stop() { return false; }
  bool must_stop() { return wants_stop() || wall_time.is_up(); }

  // Called after each step of the work that `label` names, and once when that work ends.
  virtual void show_progress(const std::string & /*label*/, double /*fraction_done*/) {}
  virtual void end_progress() {}

  // Called by a rank that has failed, and returns once all have. Ranks that go on would wait for
  // this one for ever, so it may have to end them.
  virtual void await_common_failure(const std::string & /*message*/) {}

  // All ranks that share the run, and the ones on this machine.
  Communicator ranks, neighbours;
  // For a case that does not set Threads.
  unsigned n_cores = 1;
  WallTime wall_time;

private:
  virtual void log(Message /*kind*/, const std::string & /*text*/) {}

  void tell(Message kind, const std::string &text)
  {
    constexpr std::size_t most_kept = 100;
    if (ranks.rank() > 0)
      return;
    if (kind == Message::warning && warnings_.size() < most_kept)
      warnings_.push_back(text);
    log(kind, text);
  }

  std::vector<std::string> warnings_;
};
} // namespace tgm
