#pragma once

#include "driver/output/observer.h"

#include <chrono>
#include <filesystem>
#include <map>

// All writers throw a RunError that names the file.
namespace tgm
{
// The file appears whole or not at all.
void write_text_file(const std::filesystem::path &path, const std::string &text);

// These keep what they need of the problem.
std::unique_ptr<Observer> make_csv_observer(const std::filesystem::path &directory,
                                            const Problem &problem);
std::unique_ptr<Observer> make_vtu_observer(const std::filesystem::path &directory,
                                            const Problem &problem);
std::unique_ptr<Observer> make_probe_observer(const std::filesystem::path &directory,
                                              const Problem &problem,
                                              const std::vector<Point> &points);

// The fields at one time by one method.
struct Solution
{
  std::string label;
  std::vector<Column> columns;
};

// Draws solution.png. In 1D it shows the solutions against the reference, which may be null; in 2D
// and 3D, a colour map of the first solution.
void plot_solutions(const std::filesystem::path &directory, const Problem &problem, double time,
                    const std::vector<const Solution *> &solutions, const Solution *reference);

// Errors are infinite after a blow-up, and a missing order is NaN.
struct ComparisonRow
{
  std::string integrator;
  double time_step = 0;
  double error = 0;
  double time_error = 0;
  double seconds = 0;
  double order = std::numeric_limits<double>::quiet_NaN();
  double stability_limit = std::numeric_limits<double>::infinity();
};

// Each integrator's rows must follow one another.
void write_comparison(const std::filesystem::path &directory,
                      const std::vector<ComparisonRow> &rows);
std::string comparison_table(const std::vector<ComparisonRow> &rows);
void plot_comparison(const std::filesystem::path &directory,
                     const std::vector<ComparisonRow> &rows);

struct Summary
{
  struct Snapshot
  {
    double time;
    std::vector<std::string> files;
  };

  std::string failure; // empty for a run that finished
  std::string integrator;
  std::string source_rule;
  std::size_t steps = 0;
  std::map<std::string, double> timings; // in seconds
  std::map<std::string, double> errors;  // per field
  std::vector<Snapshot> snapshots;
};

void write_summary(const std::filesystem::path &directory, const Summary &summary);

// Shows on a terminal only, once the work has taken a second.
class ProgressBar
{
public:
  explicit ProgressBar(std::string label);
  ProgressBar(const ProgressBar &) = delete;
  ProgressBar &operator=(const ProgressBar &) = delete;
  ~ProgressBar();

  void update(double fraction_done);

private:
  std::string label;
  bool on_terminal;
  bool shown = false;
  std::chrono::steady_clock::time_point start;
  double next_drawing = 1;
};
} // namespace tgm
