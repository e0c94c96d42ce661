#include "study/study.h"

#include "case/values.h"
#include "host/relay.h"
#include "record/columns.h"
#include "run/recorder.h"
#include "run/run.h"
#include "run/set_up.h"
#include "run/time_loop.h"
#include "study/farm.h"
#include "study/mean_output.h"
#include "study/moments.h"
#include "study/saved_work.h"

namespace tgm
{
namespace
{
// Paths are added and saved in rounds, which grow until they take this long or hold this much.
constexpr double seconds_per_round = 0.5;
constexpr double bytes_per_round = 128e6;
// A path's number goes above the bits of Noise/Seed, so that two seeds share no path.
constexpr unsigned seed_bits = 32;

std::vector<double> doubles_of(std::string_view bytes)
{
  std::vector<double> numbers(bytes.size() / sizeof(double));
  std::copy_n(bytes.data(), numbers.size() * sizeof(double),
              reinterpret_cast<char *>(numbers.data()));
  return numbers;
}

// Path 0 is the run that the same input gives alone, with its estimates and warnings. The others
// only take its steps.
class Ensemble final : public Task
{
public:
  Ensemble(const Input &asked, std::size_t n_paths, Host &host, const Destination &destination)
    : asked(asked), n_paths(n_paths), host(host), own(asked), reader(host.n_cores)
  {
    own.parameters.respell(resume_key, "false");
    own.parameters.respell("Checkpoint/Interval", "0");
    host.ranks.together([&] { read(destination); });
    reader.pass_on(host, false);
    report_line(host, "Ensemble", std::to_string(n_paths) + " paths");
  }

  void check() override
  {
    host.ranks.on_first([&] { load_moments(); });
    for (const std::string &warning : reader.warnings())
      host.warn(warning);
  }

  void execute() override
  {
    host.ranks.on_first(
      [&]
      {
        output.sink->open();
        load_moments();
      });
    Results first;
    try
    {
      host.ranks.on_first([&] { prepare_directory(); });
      Farm farm(host, simulation->run.threads, bytes_per_path);
      if (!farm.run(0, 1, n_paths,
                    [&](std::size_t /*path*/, Worker &worker) { run_first(worker, first); }))
        interrupt();
      run_others(farm, first);
      host.end_progress();
      host.ranks.on_first([&] { conclude(first); });
    }
    catch (const std::exception &error)
    {
      host.end_progress();
      Summary summary;
      note_failure(summary, error);
      host.ranks.on_first([&] { output.sink->take_summary(summary); });
      throw RunError(summary.failure);
    }
  }

private:
  void read(const Destination &destination)
  {
    const Parameters &parameters = asked.parameters;
    Results unused;
    const Run specimen(own, reader, {false, &unused});
    simulation.emplace(specimen.as_read());
    bytes_per_path = specimen.peak_bytes();
    const Problem &problem = simulation->problem;
    if (problem.noise.rows.empty())
      parameters.refuse(
        paths_key,
        "All paths would be the same, since the equation holds neither white nor wiener.");
    if (problem.events.stop_when)
      parameters.refuse(
        paths_key,
        "With Events/Stop when each path would end at another time, so they have no mean.");
    if (!parameters.text(observers_key).empty())
      parameters.refuse(paths_key, "The observers of plugins cannot be shown an ensemble.");
    Mistakes mistakes;
    output = read_output_options(*simulation, destination, mistakes);
    mistakes.raise();
    parameters.parse(
      paths_key,
      [&](const Text & /*paths*/)
      {
        error_names(part_names(make_columns(problem, output.quantities, output.time_derivatives)));
        for (const auto &table : unused.tables)
          error_names(table.second.columns);
      });
    resumes = parameters.parse(resume_key, parse_switch);
    if (resumes && output.directory.empty())
      parameters.refuse(resume_key, lack_of_checkpoints(output));
    identity = study_identity(parameters, *simulation, output);
  }

  std::filesystem::path state_file() const { return output.directory / "ensemble.cbor"; }

  void load_moments()
  {
    const nlohmann::json saved = resumes ? load_work(state_file(), identity) : nullptr;
    if (saved.is_null())
      return;
    moments = {saved.at("paths"), saved.at("means"), saved.at("squares")};
    if (moments.n > n_paths)
      asked.parameters.refuse(
        paths_key, "The ensemble that is resumed has " + std::to_string(moments.n) +
                     " paths already. Ask for as many, or use another Output/Directory.");
    report_line(host, "Resume", std::to_string(moments.n) + " path(s) are finished");
  }

  void prepare_directory()
  {
    if (std::error_code absent; !resumes && !output.directory.empty())
      std::filesystem::remove(state_file(), absent);
    output.sink->take_parameters(with_steps_spelled_out(asked.parameters));
    output.sink->take_summary({});
  }

  [[noreturn]] void interrupt() const
  {
    throw Interruption(
      host, output.directory.empty()
              ? ""
              : " To go on with the ensemble, run again with --set Checkpoint/Resume=true.");
  }

  void run_first(Worker &worker, Results &first)
  {
    Input alone = own;
    alone.parameters.respell(exact_solution_key, "");
    Run(alone, worker, {false, &first}).execute();
  }

  std::vector<double> run_path(std::size_t number, Worker &worker) const
  try
  {
    Simulation path{*simulation,       own.parameters,       own.choices, worker,
                    simulation->scope, simulation->equation, {},          {}};
    path.problem.noise.seed += std::uint64_t(number) << seed_bits;
    path.equation.noise.seed = path.problem.noise.seed;
    path.run.threads = worker.n_cores;
    Results results;
    Mistakes none;
    const OutputOptions in_memory = read_output_options(path, {false, &results}, none);
    Controller controller(path, path.equation);
    std::vector<Column> columns =
      make_columns(path.problem, in_memory.quantities, in_memory.time_derivatives);
    Recorder(path, in_memory, controller, results.summary, columns, false).run();
    return numbers_in(results);
  }
  catch (const std::exception &error)
  {
    throw RunError("Path " + std::to_string(number) +
                   " has failed, and a mean without it would be biased. " + message_of(error));
  }

  void run_others(Farm &farm, const Results &first)
  {
    const Stopwatch all;
    if (host.ranks.rank() == 0 && moments.n == 0)
      moments.add(numbers_in(first));
    const double bytes = host.ranks.max(double(sizeof(double) * moments.means.size()));
    std::size_t length = farm.width();
    for (auto done = std::size_t(host.ranks.max(double(moments.n))); done < n_paths;)
    {
      const Stopwatch round;
      std::vector<std::optional<std::vector<double>>> paths(std::min(length, n_paths - done));
      const bool goes_on = farm.run(done, done + paths.size(), n_paths,
                                    [&](std::size_t path, Worker &worker)
                                    { paths[path - done] = run_path(path, worker); });
      const bool is_brief = host.ranks.max(round.seconds()) < seconds_per_round;
      add_in_order(paths);
      if (!goes_on)
        interrupt();
      done += paths.size();
      if (is_brief && 2 * double(length) * bytes < bytes_per_round)
        length *= 2;
    }
    seconds = all.seconds();
  }

  // Up to the first that a signal has kept from finishing.
  void add_in_order(std::vector<std::optional<std::vector<double>>> &paths)
  {
    const auto n_ranks = static_cast<std::size_t>(host.ranks.size());
    std::size_t n_whole = host.ranks.rank();
    while (n_whole < paths.size() && paths[n_whole])
      n_whole += n_ranks;
    paths.resize(std::min(paths.size(), std::size_t(host.ranks.min(double(n_whole)))));
    for (std::size_t first = 0; n_ranks > 1 && first < paths.size(); first += n_ranks)
      collect(
        host.ranks,
        [&](const ByteSink &sink)
        {
          if (const std::size_t k = first + host.ranks.rank(); k < paths.size())
            sink(bytes_of(paths[k]->data(), paths[k]->size()));
        },
        [&](int rank, const ByteSource &source)
        {
          const std::string bytes = all_bytes(source);
          if (first + rank < paths.size())
            paths[first + rank] = doubles_of(bytes);
        });
    host.ranks.on_first(
      [&]
      {
        for (const auto &numbers : paths)
          moments.add(*numbers);
        if (!output.directory.empty())
          save_work(state_file(), identity,
                    {{"paths", moments.n}, {"means", moments.means}, {"squares", moments.squares}});
      });
  }

  void conclude(const Results &first)
  {
    Results means = moments.in_shape_of(first);
    Summary &summary = means.summary;
    summary.timings["paths"] = seconds;
    report_line(host, "Stepping",
                std::to_string(n_paths) + " paths of " + std::to_string(summary.steps) +
                  " step(s) in " + rounded_text(seconds, 3) + " s");
    if (const auto &errors = summary.estimated_errors; !errors.empty())
      report_line(
        host, "Estimates",
        rounded_text(errors.at("time"), 2) + " in time and " + rounded_text(errors.at("space"), 2) +
          " in space, of the first path alone. The columns named _error have that of sampling.");
    for (const std::string &warning : summary.warnings)
      host.warn(warning);
    write_means(std::move(means), *simulation, output);
    reader.pass_on(host, true);
    if (!output.directory.empty())
      report_line(host, "Output", output.directory.string());
  }

  const Input &asked;
  const std::size_t n_paths;
  Host &host;
  // The input of a path, and the host of the simulation that all paths copy.
  Input own;
  Worker reader;
  std::optional<Simulation> simulation;
  OutputOptions output;
  double bytes_per_path = 0;
  bool resumes = false;
  Identity identity;
  Moments moments; // on rank 0
  double seconds = 0;
};
} // namespace

std::unique_ptr<Task> make_ensemble(const Input &asked, std::size_t n_paths, Host &host,
                                    const Destination &destination)
{
  return std::make_unique<Ensemble>(asked, n_paths, host, destination);
}
} // namespace tgm
