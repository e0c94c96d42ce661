// Runs inside another program: in memory, and side by side.

#include "run/run.h"

#include "base/array.h"
#include "host/file_libraries.h"
#include "spectral/plan.h"
#include "study/study.h"

#include <gtest/gtest.h>

#include <unistd.h>

#include <future>

namespace tgm
{
namespace
{
namespace fs = std::filesystem;
using Keys = std::map<std::string, std::string>;

class TestHost : public Host
{
public:
  void show_progress(const std::string & /*label*/, double fraction) override { done = fraction; }
  bool wants_stop() override { return done > stops_after; }

  // Fractions of the run.
  double done = 0;
  double stops_after = HUGE_VAL;
  std::string said;

private:
  void log(Message /*kind*/, const std::string &text) override { said += text + '\n'; }
};

// u = exp(-rate t) sin(x). The source is nonlinear, and zero on that solution.
Input decay(double rate, Keys keys, Host &host)
{
  keys.insert({{"Constants", "rate = " + exact_text(rate)},
               {"Dimension", "2"},
               {"Grid/Points", "16, 8"},
               {"Grid/Upper corner", "2*pi"},
               {"Equation/Coefficient", "rate"},
               {"Equation/Source", "u^2 - (exp(-rate*t)*sin(x))^2"},
               {"Equation/Initial values", "u = sin(x)"},
               {"Time stepping/Time step", "0.01"},
               {"Output/Plots", "false"}});
  std::vector<Assignment> assignments;
  for (const auto &[key, value] : keys)
    assignments.push_back({key, value, "the test"});
  return read_input("", assignments, host);
}

constexpr double time_error = 1e-8;

void expect_decay(double rate, const Results::Frame &frame)
{
  const Array<double> &values = frame.columns.at(0).values;
  ASSERT_EQ(values.size(), 16U * 8);
  for (std::size_t k = 0; k < values.size(); ++k)
    ASSERT_NEAR(values[k], std::exp(-rate * frame.time) * std::sin(pi * double(k % 16) / 8),
                time_error);
}

bool has(const std::string &text, const std::string &part)
{
  return text.find(part) != std::string::npos;
}

class Runs : public ::testing::Test
{
protected:
  void SetUp() override { fs::create_directories(scratch); }
  void TearDown() override { fs::remove_all(scratch); }

  const fs::path scratch = fs::temp_directory_path() / ("tgm-runs-" + std::to_string(getpid()));
  TestHost host;
  Results results;
};

// The noise is too weak to be seen in the means.
TEST(Study, SharesRunsAndPathsAmongThreads)
{
  TestHost host;
  Results results;
  const Input asked = decay(
    1,
    {{"Threads", "4"},
     {"Sweep/Constants", "rate = 1, 2"},
     {"Noise/Paths", "6"},
     {"Equation/Source", "u^2 - (exp(-rate*t)*sin(x))^2 + 1e-12*fourier(white(1), exp(-k^2))"}},
    host);
  make_task(asked, host, {false, &results})->execute();
  ASSERT_EQ(results.runs.size(), 2U) << host.said;
  for (const auto &[number, run] : results.runs)
    expect_decay(1 + double(number), run->frames.at("solution-0001"));
}

TEST_F(Runs, InMemoryGiveEveryNumberAndNoFile)
{
  const Input asked = decay(2,
                            {{"Output/Directory", scratch / "output"},
                             {"Output/Plots", "true"},
                             {"Output/Interval", "0.5"},
                             {"Output/Probes", "1, 2"},
                             {"Output/Spectra", "true"},
                             {"Output/Statistics", "max"},
                             {"Comparison/Integrators", "tgm, fdm"}},
                            host);
  tgm::Run(asked, host, {false, &results}).execute();
  EXPECT_TRUE(fs::is_empty(scratch));
  EXPECT_EQ(results.summary.status, "finished");
  EXPECT_EQ(results.frames.at("solution-0001").time, 0.5);
  expect_decay(2, results.frames.at("solution-0002"));
  EXPECT_NEAR(results.frames.at("statistics").columns.at(0).values.at(4), 1, 1e-14);

  const Results::Rows &probes = results.tables.at("probes");
  EXPECT_EQ(probes.columns, (std::vector<std::string>{"t", "u_0"}));
  EXPECT_EQ(probes.rows.size(), 101U);
  for (const Row &row : probes.rows)
    EXPECT_NEAR(row.at(1), std::exp(-2 * row[0]) * std::sin(1), time_error);
  const Results::Rows &diagnostics = results.tables.at("diagnostics");
  EXPECT_EQ(diagnostics.columns.at(2), "u_max");
  EXPECT_NEAR(diagnostics.rows.at(2).at(2), std::exp(-2), time_error);
  EXPECT_NEAR(results.tables.at("spectrum-0000").rows.at(1).at(1), 0.5, 1e-14);
  EXPECT_EQ(results.comparison.at(1).integrator, "fdm");
}

TEST_F(Runs, InMemoryRefuseCheckpoints)
{
  const Input asked = decay(1, {{"Checkpoint/Interval", "0.5"}}, host);
  EXPECT_THROW(tgm::Run(asked, host, {false, &results}), InputError);
}

TEST_F(Runs, StopWhenTheirHostAsks)
{
  host.stops_after = 0.045;
  const Input asked = decay(1, {}, host);
  EXPECT_THROW(tgm::Run(asked, host, {false, &results}).execute(), RunError);
  EXPECT_EQ(results.summary.status, "interrupted");
  EXPECT_EQ(results.summary.steps, 5U);
}

TEST_F(Runs, KeepTheirPluginsToThemselves)
{
  const Keys euler = {{"Time stepping/Integrator", "euler"}};
  Keys with_plugin = euler;
  with_plugin[libraries_key] = PLUGIN;
  for (int n = 0; n < 2; ++n)
  {
    EXPECT_NO_THROW(tgm::Run(decay(1, with_plugin, host), host, {false, &results}));
    EXPECT_THROW(tgm::Run(decay(1, euler, host), host, {false, &results}), InputError);
  }
}

// It is stopped, resumed, and then read by a run in memory that takes it further.
void pass_through_files(double rate, const fs::path &directory, TestHost &host, Results &results)
{
  Keys keys = {{"Output/Directory", directory}, {"Output/Formats", "hdf5, vtu, csv"},
               {"Output/Probes", "1, 2"},       {"Checkpoint/Resume", "true"},
               {"Checkpoint/Interval", "0.1"},  {"Threads", "2"}};
  const Input asked = decay(rate, keys, host);
  host.stops_after = 0.2 * rate + 0.005;
  EXPECT_THROW(Run(asked, host).execute(), RunError);
  host.stops_after = HUGE_VAL;
  Run(asked, host).execute();

  keys = {{"Data", "before = " + (directory / "solution-0001.h5").string() + ":u"},
          {"Equation/Initial values", "u = before"},
          {"Time stepping/Start time", "1"},
          {"Time stepping/End time", "1.5"}};
  Run(decay(rate, keys, host), host, {false, &results}).execute();
}

// .ci/sanitize runs this under the thread sanitizer.
TEST_F(Runs, OnTwoThreadsDoNotMeet)
{
  if (!lack_of_hdf5().empty())
    GTEST_SKIP() << lack_of_hdf5();
  std::array<TestHost, 2> hosts;
  std::array<Results, 2> found;
  const auto run = [&](unsigned k)
  { pass_through_files(k + 1, scratch / ("run-" + std::to_string(k)), hosts[k], found[k]); };
  auto first = std::async(std::launch::async, run, 0);
  run(1);
  first.get();
  for (unsigned k = 0; k < 2; ++k)
  {
    EXPECT_EQ(found[k].frames.at("solution-0001").time, 1.5);
    expect_decay(k + 1, found[k].frames.at("solution-0001"));
    EXPECT_TRUE(has(hosts[k].said, k == 0 ? "at t = 0.21" : "at t = 0.41")) << hosts[k].said;
    EXPECT_FALSE(has(hosts[k].said, "run-" + std::to_string(1 - k)));
  }
}

// A long run on a large grid, of lengths that the lanes leave to it, lets FFTW measure. Setting it
// up is enough.
TEST_F(Runs, ThatResumeLeaveThePlansOfOthersAlone)
{
  if (!lack_of_hdf5().empty())
    GTEST_SKIP() << lack_of_hdf5();
  const Input small = decay(
    1, {{"Output/Directory", scratch}, {"Checkpoint/Resume", "true"}, {"Checkpoint/Interval", "1"}},
    host);
  tgm::Run(small, host).execute();
  const Input large =
    decay(1, {{"Grid/Points", "374, 286"}, {"Output/Error estimates", "none"}}, host);
  const std::size_t n_before = known_plans().size();
  const tgm::Run other(large, host, {false, &results});
  const std::size_t n_measured = known_plans().size();
  EXPECT_GT(n_measured, n_before);

  tgm::Run(small, host).execute();
  EXPECT_TRUE(has(host.said, "from the checkpoint"));
  EXPECT_EQ(known_plans().size(), n_measured);
}
} // namespace
} // namespace tgm
