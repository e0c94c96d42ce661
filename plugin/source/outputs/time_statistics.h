#pragma once

#include "integrators/clock.h"
#include "outputs/outputs.h"
#include "system/field_map.h"

namespace tgm
{
// Each field's extremes and root mean square over time, at each of this rank's points. Those of a
// complex field are of its modulus. All calls are collective.
class TGM_EXPORT TimeStatistics
{
public:
  // A peak between samples that lie h apart is missed by h^2 |u''| / 8. With no interval, this is
  // that error's share of the field's variation.
  static constexpr double missed_share = 1e-3;

  // With an interval of 0, it samples each step, and in between as often as the fields demand.
  TimeStatistics(const Problem &problem, double interval, const Communicator &ranks);

  // Takes the samples from the map's time to before `stop`, up to which it can be read. Throws
  // BlowUp.
  void look_ahead(FieldMap &map, double stop);

  Array<double> result(std::size_t field, Statistic kind);
  double last_time() const { return times[0]; }

  // For checkpoints.
  std::vector<Array<double> *> grid_values();
  std::vector<double> save() const;
  void restore(const std::vector<double> &saved);

private:
  struct Tally
  {
    Array<double> most, least;
    Array<double> integral; // of the square over time, by the trapezoidal rule
    Array<double> last_square;
    // Sketches of the first sample and of the last three, the latest first.
    std::array<std::vector<double>, 4> sketches;
    double variation = 0;
  };

  std::vector<Tally> &allocated();
  void sample(FieldMap &map, const Schedule::Moment &moment);
  double next_spacing(const Fields &fields) const;
  bool may_jump_at(double time) const;

  PointShare points;
  Communicator ranks;
  unsigned width;
  std::optional<Schedule> schedule;
  std::vector<Tally> tallies;
  EventList events;
  double noise_spacing; // 0 without noise
  double first_time = NAN;
  std::array<double, 3> times = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}; // of the last samples
};
} // namespace tgm
