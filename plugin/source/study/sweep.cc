#include "study/study.h"

#include "case/values.h"
#include "host/relay.h"
#include "record/formats.h"
#include "record/whole_file.h"
#include "run/run.h"
#include "run/set_up.h"
#include "run/time_loop.h"
#include "study/farm.h"
#include "study/saved_work.h"
#include "study/sweep_table.h"

namespace tgm
{
void to_json(nlohmann::json &json, const SweepRow &row)
{
  json = {{"status", row.status}, {"numbers", row.numbers}, {"messages", row.messages}};
}

void from_json(const nlohmann::json &json, SweepRow &row)
{
  json.at("status").get_to(row.status);
  json.at("numbers").get_to(row.numbers);
  json.at("messages").get_to(row.messages);
}

namespace
{
// A mistake that shows in this many combinations, and spares none, is taken to be in all.
constexpr std::size_t most_tried = 20;
constexpr std::size_t most_told = 20;

class Sweep final : public Task
{
public:
  Sweep(const Input &asked, Host &host, const Destination &destination)
    : asked(asked), host(host), destination(destination), combinations(asked.parameters),
      rows(combinations.size()),
      directory(destination.has_files ? asked.parameters.text(directory_key) : "")
  {
    host.ranks.together([&] { try_out(); });
    report_line(host, "Sweep",
                std::to_string(rows.size()) + " runs, over " + join(combinations.names(), ", "));
  }

  void check() override { load_rows(); }

  void execute() override
  {
    std::optional<OutputDirectory> lock;
    if (destination.has_files)
      host.ranks.on_first([&] { lock.emplace(directory); });
    load_rows();
    if (destination.has_files)
      host.ranks.on_first([&] { prepare_directory(); });

    std::vector<std::size_t> waiting;
    for (std::size_t k = 0; k < rows.size(); ++k)
      if (rows[k].status != "finished")
        waiting.push_back(k);
    const bool is_whole =
      Farm(host, n_threads, bytes_per_run)
        .run(0, waiting.size(), std::max<std::size_t>(waiting.size(), 1),
             [&](std::size_t job, Worker &worker) { run(waiting[job], worker); });
    host.end_progress();
    gather_rows();
    host.ranks.on_first([&] { conclude(is_whole); });
    if (!is_whole)
      throw Interruption(
        host, destination.has_files
                ? " To go on with the sweep, run again with --set Checkpoint/Resume=true."
                : "");
  }

private:
  std::filesystem::path row_file(std::size_t k) const
  {
    return directory / numbered("run", k) / "row.cbor";
  }

  Input input_of(std::size_t k) const
  {
    Input own = asked;
    own.parameters.respell(constants_key, combinations.constants(k));
    own.parameters.respell(sweep_key, "");
    if (own.parameters.text("Output/Diagnostics").empty())
      own.parameters.respell("Output/Diagnostics", "true");
    return own;
  }

  // Sets up the first combination that is valid, to check the input and to learn what a run needs.
  void try_out()
  {
    std::optional<InputError> first_error;
    const std::size_t n_tried = std::min(rows.size(), most_tried);
    for (std::size_t n = 0; n < n_tried; ++n)
      try
      {
        const Input own = input_of(n == 0 ? 0 : n * (rows.size() - 1) / (n_tried - 1));
        Worker worker(host.n_cores);
        Results unused;
        const Destination trial{destination.has_files, &unused};
        Input fresh = own;
        fresh.parameters.respell(resume_key, "false");
        if (count_paths(own.parameters) > 1)
        {
          Worker quiet(1);
          make_task(own, quiet, trial);
        }
        const Run specimen(fresh, worker, trial);
        for (const std::string &column : unused.tables["diagnostics"].columns)
          if (const auto &names = combinations.names();
              std::count(names.begin(), names.end(), column) > 0)
            own.parameters.refuse(
              sweep_key,
              quote(column) + " is already a column of the diagnostics. Rename one of the two.");
        resumes = own.parameters.parse(resume_key, parse_switch);
        if (resumes && !lack_of_checkpoints(specimen.output_options()).empty())
          own.parameters.refuse(resume_key, lack_of_checkpoints(specimen.output_options()));
        n_threads = specimen.as_read().run.threads;
        bytes_per_run = specimen.peak_bytes();
        identity = study_identity(asked.parameters, specimen.as_read(), specimen.output_options());
        identity[paths_key] = asked.parameters.text(paths_key);
        return worker.pass_on(host, false);
      }
      catch (const InputError &error)
      {
        first_error = first_error.value_or(error);
      }
    throw InputError(*first_error);
  }

  void load_rows()
  {
    if (!resumes)
      return;
    std::string bytes;
    host.ranks.on_first(
      [&]
      {
        for (std::size_t k = 0; k < rows.size(); ++k)
          if (const nlohmann::json row = load_work(row_file(k), identity); !row.is_null())
            rows[k] = row;
        nlohmann::json::to_cbor(rows, bytes);
      });
    nlohmann::json::from_cbor(from_first(host.ranks, bytes)).get_to(rows);
    report_line(host, "Resume", std::to_string(count("finished")) + " run(s) are finished");
  }

  void prepare_directory() const
  {
    if (std::error_code absent; !resumes)
    {
      for (std::size_t k = 0; k < rows.size(); ++k)
        std::filesystem::remove(row_file(k), absent);
      std::filesystem::remove(directory / "sweep.png", absent);
    }
    write_parameters(directory, with_steps_spelled_out(asked.parameters));
    write_text_file(directory / "sweep.csv", sweep_csv(combinations, rows));
    write_summary(directory, {});
  }

  void run(std::size_t k, Worker &worker)
  {
    Input own = input_of(k);
    own.parameters.respell(directory_key, (directory / numbered("run", k)).string());
    own.parameters.respell("Threads", "0");
    const auto results = std::make_shared<Results>();
    const bool keeps_frames = destination.memory != nullptr && destination.keeps_frames;
    SweepRow row{"finished"};
    std::string failure;
    try
    {
      make_task(own, worker, {destination.has_files, results.get(), keeps_frames})->execute();
    }
    catch (const std::exception &error)
    {
      failure = message_of(error);
    }
    // A run that is stopped may have cut its estimates short.
    if (worker.must_stop())
      return;
    row.messages = worker.warnings();
    if (failure.empty())
      row.numbers = numbers_of(*results);
    else
    {
      row.status = results->summary.status = "failed";
      results->summary.failure = failure;
      row.messages.push_back("It failed. " + failure);
    }
    if (destination.has_files && failure.empty())
      save_work(row_file(k), identity, row);
    const std::lock_guard lock(mutex);
    own_rows[k] = row;
    if (destination.memory != nullptr)
      destination.memory->runs[k] = results;
  }

  static std::vector<std::pair<std::string, double>> numbers_of(const Results &results)
  {
    std::vector<std::pair<std::string, double>> numbers;
    for (const auto &[kind, error] : results.summary.estimated_errors)
      numbers.emplace_back("error_" + kind, error);
    const auto table = results.tables.find("diagnostics");
    if (table != results.tables.end() && !table->second.rows.empty())
      for (std::size_t c = 0; c < table->second.columns.size(); ++c)
        numbers.emplace_back(table->second.columns[c], table->second.rows.back()[c]);
    return numbers;
  }

  void gather_rows()
  {
    std::string own;
    nlohmann::json::to_cbor(own_rows, own);
    collect(
      host.ranks, [&](const ByteSink &sink) { sink(own); },
      [&](int /*rank*/, const ByteSource &source)
      {
        const std::string bytes = all_bytes(source);
        for (const auto &[k, row] : nlohmann::json::from_cbor(bytes).get<decltype(own_rows)>())
          rows[k] = row;
      });
  }

  std::size_t count(const std::string &status) const
  {
    return std::count_if(rows.begin(), rows.end(),
                         [&](const SweepRow &row) { return row.status == status; });
  }

  // Each text once, with the first run that has it.
  void tell_messages() const
  {
    std::vector<std::pair<std::size_t, std::string>> firsts;
    std::map<std::string, std::size_t> counts;
    for (std::size_t k = 0; k < rows.size(); ++k)
      for (const std::string &message : rows[k].messages)
        if (counts[message]++ == 0)
          firsts.emplace_back(k, message);
    for (std::size_t n = 0; n < std::min(firsts.size(), most_told); ++n)
    {
      const auto &[k, message] = firsts[n];
      const std::size_t n_others = counts[message] - 1;
      host.warn(
        join({numbered("run", k), " (", combinations.text(k), ")",
              n_others > 0 ? " and " + std::to_string(n_others) + " more" : "", ": ", message},
             ""));
    }
    if (firsts.size() > most_told)
      host.warn(std::to_string(firsts.size() - most_told) +
                " more warnings are left out. Each run's summary has its own.");
  }

  void conclude(bool is_whole)
  {
    tell_messages();
    Summary summary;
    summary.status = !is_whole ? "interrupted" : count("finished") > 0 ? "finished" : "failed";
    summary.failure = summary.status == "failed" ? "Each run of the sweep has failed." : "";
    summary.warnings = host.warnings();
    const std::string table = sweep_csv(combinations, rows);
    if (destination.memory != nullptr)
    {
      destination.memory->sweep = table;
      destination.memory->summary = summary;
    }
    report_line(host, "Runs",
                std::to_string(count("finished")) + " finished and " +
                  std::to_string(count("failed")) + " failed");
    if (destination.has_files)
    {
      write_text_file(directory / "sweep.csv", table);
      write_summary(directory, summary);
      Gnuplot plots(directory, host);
      if (parse_switch(asked.parameters.text("Output/Plots")))
        plot_sweep(plots, combinations, rows);
      report_line(host, "Output", directory.string());
    }
    if (!summary.failure.empty())
      throw RunError(summary.failure);
  }

  const Input &asked;
  Host &host;
  const Destination destination;
  const Combinations combinations;
  std::vector<SweepRow> rows;
  std::map<std::size_t, SweepRow> own_rows; // of the runs that this rank has done
  std::mutex mutex;                         // for own_rows and the memory
  const std::filesystem::path directory;
  bool resumes = false;
  unsigned n_threads = 1;
  double bytes_per_run = 0;
  Identity identity;
};
} // namespace

std::unique_ptr<Task> make_sweep(const Input &asked, Host &host, const Destination &destination)
{
  return std::make_unique<Sweep>(asked, host, destination);
}
} // namespace tgm
