// Steps of etdrk4, each against the transforms that it cannot do without.

#include "bare_transforms.h"
#include "cases.h"
#include "measure.h"
#include "simulation.h"

#include <tgm/detail/mpi_transport.h>

#include <stdexcept>

namespace tgm::benchmark
{
namespace
{
constexpr unsigned n_stages = 4;
constexpr double step = 0.01;
// Long enough for measured plans, like the baseline's.
constexpr double end_time = 1e4;

Problem allen_cahn_on(const std::vector<Axis> &axes)
{
  return test::make_problem(axes, "dt(u) - 0.01*lap(u)", "u - u^3", "u = noise(1)/2", end_time);
}

class Run
{
public:
  explicit Run(const Problem &problem, unsigned threads = 1, const Communicator &ranks = {},
               Dealiasing dealiasing = Dealiasing::none)
  {
    RunOptions options{threads, step};
    options.communicator = ranks;
    trajectory = test::start(
      problem, test::tgm_with({SourceRule::automatic, 4, "etdrk4", dealiasing}), options);
  }

  void advance() const
  {
    trajectory->advance({step, trajectory->time() + step});
    if (!trajectory->is_finite())
      throw std::runtime_error("The solution is not finite.");
  }

  Array<double> advance_and_read() const
  {
    advance();
    advance();
    return test::read(*trajectory, trajectory->time());
  }

private:
  std::unique_ptr<Trajectory> trajectory;
};

// In real fields on the whole grid.
double peak_fields(const Problem &problem, const Communicator &ranks = {})
{
  return peak_bytes_for([&] { Run(problem, 1, ranks).advance_and_read(); }) /
         static_cast<double>(sizeof(double) * problem.grid.size());
}

void report_walls(const std::string &name, unsigned dimension, std::size_t n, unsigned calls)
{
  const Problem periodic = allen_cahn_on({dimension, test::circle(n)});
  const Problem walled = allen_cahn_on({dimension, Axis{n + 1, 0, 2 * pi, Boundary::neumann}});
  const auto peak_bytes = [](const Problem &problem)
  { return peak_bytes_for([&] { Run(problem).advance_and_read(); }); };
  // The first run also pays for the plans.
  peak_bytes(periodic);
  peak_bytes(walled);
  report("memory_" + name, peak_bytes(walled) / peak_bytes(periodic));
  const Run one(periodic);
  const Run other(walled);
  const std::vector<double> seconds =
    race(21, calls, {[&] { one.advance(); }, [&] { other.advance(); }});
  report("periodic_" + name + "_seconds", seconds[0]);
  report("walls_" + name + "_seconds", seconds[1]);
  report("ratio_" + name, seconds[1] / seconds[0]);
}

// With the first field's mean fourth power after two steps, by which a peer can check its problem.
void report_flow(const std::string &name, const Problem &problem, unsigned turns)
{
  std::optional<Run> run;
  Array<double> values;
  const double bytes = peak_bytes_for(
    [&] {
      values = run.emplace(problem, 1, Communicator(), Dealiasing::two_thirds).advance_and_read();
    });
  report("fields_" + name, bytes / static_cast<double>(sizeof(double) * values.size()));
  double sum = 0;
  for (const double value : values)
    sum += std::pow(value, 4);
  report("moment_" + name, sum / static_cast<double>(values.size()));
  report(name + "_seconds", race(turns, 1, {[&] { run->advance(); }})[0]);
}

void report_step(const std::vector<double> &seconds)
{
  report("step_seconds", seconds[0]);
  report("bare_seconds", seconds[1]);
  report("ratio", seconds[0] / seconds[1]);
}

void race_with_transforms(const Problem &problem, unsigned turns, unsigned calls)
{
  const Run run(problem);
  BareTransforms bare(problem.grid);
  const unsigned n_trips = n_stages * problem.fields.size();
  report_step(race(turns, calls, {[&] { run.advance(); }, [&] { bare.round_trips(n_trips); }}));
}

void report_speed_ups(const std::string &name, const Problem &problem, unsigned turns,
                      unsigned calls)
{
  const Run one(problem, 1);
  const Run two(problem, 2);
  BareTransforms bare_one(problem.grid, 1);
  BareTransforms bare_two(problem.grid, 2);
  const std::vector<double> seconds =
    race(turns, calls,
         {[&] { one.advance(); }, [&] { two.advance(); }, [&] { bare_one.round_trips(n_stages); },
          [&] { bare_two.round_trips(n_stages); }},
         Clock::wall);
  report("speed_up_" + name, seconds[0] / seconds[1]);
  report("bare_speed_up_" + name, seconds[2] / seconds[3]);
  report("share_" + name, seconds[0] / seconds[1] / (seconds[2] / seconds[3]));
}
} // namespace

void allen_cahn(Shrink shrink)
{
  const Problem problem = allen_cahn_on({2, test::circle(shrink(512))});
  report("peak_fields", peak_fields(problem));
  race_with_transforms(problem, 31, 5);
}

void kuramoto_sivashinsky(Shrink shrink)
{
  race_with_transforms(test::make_problem({{shrink(256), 0, static_cast<double>(shrink(96))}},
                                          "dt(u) + dx(u,2) + dx(u,4)", "-dx(u^2)/2",
                                          "u = noise(1)/2", end_time),
                       31, 1000);
}

void gray_scott(Shrink shrink)
{
  race_with_transforms(
    test::make_problem({3, Axis{shrink(128)}}, "dt(u) - 2e-5*lap(u); dt(v) - 1e-5*lap(v)",
                       "0.04*(1 - u) - u*v^2; u*v^2 - 0.1*v",
                       "u = 0.7 + noise(1)/5; v = 0.2 + noise(2)/5", end_time, "u, v"),
    5, 2);
}

void walls(Shrink shrink)
{
  report_walls("2d", 2, shrink(256), 20);
  report_walls("3d", 3, shrink(64), 5);
}

void flow(Shrink shrink)
{
  report_flow(
    "512",
    test::make_problem(
      {2, test::circle(shrink(512))}, "dt(w) - lap(w)/1000; lap(psi) - w",
      "dx(dy(dy(psi)^2 - dx(psi)^2)) + dx(dx(psi)*dy(psi), 2) - dy(dx(psi)*dy(psi), 2); 0",
      "w = sin(x)*sin(y) + cos(2*x + y) + cos(3*x) + sin(x - y)", end_time, "w, psi"),
    31);
  for (const unsigned n : {64, 128})
    report_flow(std::to_string(n),
                test::make_problem({3, test::circle(shrink(n))},
                                   "dt(u) - lap(u)/1000 + dx(p); dt(v) - lap(v)/1000 + dy(p); "
                                   "dt(w) - lap(w)/1000 + dz(p); dx(u) + dy(v) + dz(w)",
                                   "v*(dx(v) - dy(u)) - w*(dz(u) - dx(w)); w*(dy(w) - dz(v)) - "
                                   "u*(dx(v) - dy(u)); u*(dz(u) - dx(w)) - v*(dy(w) - dz(v)); 0",
                                   "u = sin(x)*cos(y)*cos(z); v = -cos(x)*sin(y)*cos(z)", end_time,
                                   "u, v, w, p"),
                n == 64 ? 21 : 5);
}

void two_threads(Shrink shrink)
{
  report_speed_ups("2d", allen_cahn_on({2, test::circle(shrink(512))}), 21, 5);
  report_speed_ups("3d", allen_cahn_on({3, test::circle(shrink(128))}), 5, 2);
}

void ranks(Shrink shrink)
{
  MPI_Init(nullptr, nullptr);
  {
    const Communicator world(std::make_shared<detail::MpiTransport>(MPI_COMM_WORLD));
    const Problem problem = allen_cahn_on({3, test::circle(shrink(128))});
    const double fields = world.max(peak_fields(problem, world));
    if (world.rank() == 0)
      report("memory_share", fields / peak_fields(problem));

    const Run run(problem, 1, world);
    BareTransforms bare(problem.grid, 1, world);
    const std::vector<double> seconds =
      race(7, 2, {[&] { run.advance(); }, [&] { bare.round_trips(n_stages); }}, Clock::wall);
    if (world.rank() == 0)
      report_step(seconds);
  }
  MPI_Finalize();
}
} // namespace tgm::benchmark
