#pragma once

#include "accuracy/accuracy.h"
#include "control/checked_case.h"
#include "integrators/clock.h"

namespace tgm
{
// What a user is told about a run, which may take several controllers.
struct Warnings
{
  enum class Topic
  {
    boundary,
    growth,
    stability
  };

  std::function<void(const Finding &)> tell;
  // Those that need no further check.
  std::set<Topic> settled = {};
  // What the estimates cover, beside the fields at the end.
  Outputs outputs = {};
  // Unless the estimates are turned off.
  std::optional<Accuracy> accuracy = {};
};

// Solves a problem, for the driver and for tgm::Solver alike.
class TGM_EXPORT Controller
{
public:
  struct Calls
  {
    // Whether steps that have no time error may be taken as one.
    bool merge_steps = true;
    // Called with the time that the next step will reach, up to which the fields can be read.
    std::function<void(double)> before_step = [](double) {};
    // Called before that, as the work of a very long step goes on, with a time up to which the
    // fields can be read.
    std::function<void(double)> on_the_way = [](double) {};
    // Called with the number of steps that were just taken.
    std::function<void(std::uint64_t)> after_step = [](std::uint64_t) {};
    std::function<void()> at_end = [] {};
    // Whether this rank wants all to stop.
    std::function<bool()> interrupts = [] { return false; };
  };

  // The equation is analyse(asked.problem). Throws InputError.
  Controller(const Case &asked, const StateEquation &equation);

  Trajectory &trajectory() const { return *trajectory_; }
  // Null unless the controller is watched, and the estimates are on.
  Accuracy *accuracy() const
  {
    return watched && watched->accuracy ? &*watched->accuracy : nullptr;
  }
  double time() const { return trajectory_->time(); }
  // How far the work has come, which may be into the next step.
  double time_reached() const { return std::max(time(), worked_until); }
  // Whether the problem's condition has ended the run, at time().
  bool has_stopped() const { return has_stopped_; }

  // Checks the problem, and from now on the steps. The warnings must outlive the controller.
  void watch(const Case &asked, const StateEquation &equation, Warnings &warnings);
  // Checks the run so far for growing modes.
  void review(Warnings &warnings) const;
  void review_step(double size) const;

  // These throw BlowUp. The first takes the settings' steps from time() to the end time, and
  // returns false if it is interrupted.
  bool run(const Calls &calls);
  void take(Step step);

private:
  const System &system() const { return trajectory_->system(); }
  std::optional<double> find_stop(double until);
  bool take_part(Step whole, const Calls &calls);
  [[noreturn]] void advise(const BlowUp &failure, double step,
                           const std::function<bool()> &interrupts) const;
  [[noreturn]] void advise_on_series(const RunError &failure) const;

  Settings settings;
  std::unique_ptr<Trajectory> trajectory_;
  Expr stop_when;
  // Whether the condition may hold before the next step, without a step having led there.
  bool may_have_jumped = true;
  bool has_stopped_ = false;
  double worked_until = -HUGE_VAL;
  Warnings *watched = nullptr;
};
} // namespace tgm
