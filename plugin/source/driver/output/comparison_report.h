#pragma once

#include <filesystem>
#include <limits>
#include <vector>

namespace tgm
{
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
} // namespace tgm
