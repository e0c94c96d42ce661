#include "python/interpreter.h"

#include "base/limits.h"
#include "base/parallel.h"
#include "outputs/outputs.h"

namespace tgm
{
namespace
{
// In seconds. Taking the GIL can mean waiting 5 ms for another thread.
constexpr double poll_interval = 0.1;
} // namespace

std::vector<std::pair<std::string, unsigned>> named_components(const Fields &fields)
{
  std::vector<std::pair<std::string, unsigned>> named;
  for (const Field &field : fields)
    for (unsigned order = 0; order < std::max(field.order, 1U); ++order)
      named.emplace_back(order == 0 ? field.name : derivative_name(field, order),
                         field.component + order);
  return named;
}

Interpreter::Interpreter(py::object progress) : progress(std::move(progress))
{
  // Reading a job's quota takes as long as a small run. The affinity may change at any time.
  static const unsigned first_cores = available_cores();
  static const unsigned first_share = core_share({});
  n_cores = available_cores() == first_cores ? first_share : core_share({});
}

Input Interpreter::read(const py::tuple &description)
{
  std::vector<Assignment> assignments;
  // So that a message about an array does not say that the key is left at its default.
  if (py::len(description[1]) > 0)
    assignments.push_back({data_key, "", "Python"});
  for (const auto &[key, value, origin] :
       description[0].cast<std::vector<std::array<std::string, 3>>>())
    assignments.push_back({key, value, origin});
  Input asked = read_input("", assignments, *this);
  for (const auto &[name, values, dimensions] :
       description[1].cast<std::vector<std::tuple<std::string, py::array, py::list>>>())
    asked.arrays[name] = stored_array(name, values, dimensions);
  source = description[2];
  if (!source.is_none())
    asked.make_source = [this](const Problem &problem) { return source_for(problem); };
  return asked;
}

ArraySource Interpreter::source_for(const Problem &problem)
{
  return [this, grid = problem.grid, complex = problem.complex, names = problem.fields.names(),
          components = named_components(problem.fields)](
           double time, const std::vector<Array<double>> &state, std::vector<Array<double>> &rows)
  {
    const auto call = [&]
    {
      py::dict fields;
      for (const auto &[name, component] : components)
        if (component < state.size() && !state[component].empty())
          fields[text_of(name)] = field_array(state[component], complex, grid);
      for (const auto &[row, array] : source(time, fields, names, coordinates_of(grid))
                                        .cast<std::vector<std::pair<std::size_t, py::object>>>())
      {
        const Array<double> term = values_of(array, complex);
        if (term.size() != rows.at(row).size())
          throw RunError("A source from Python is not on the run's grid.");
        std::transform(term.begin(), term.end(), rows[row].begin(), rows[row].begin(),
                       std::plus<>());
      }
    };
    if (!with_gil(call))
      throw RunError("A source has raised an exception.");
  };
}

bool Interpreter::with_gil(const std::function<void()> &call)
{
  const py::gil_scoped_acquire gil;
  try
  {
    if (!has_raised)
      call();
  }
  catch (...)
  {
    if (!has_raised.exchange(true))
      raised = std::current_exception();
  }
  return !has_raised;
}

void Interpreter::release_for(const std::function<void()> &work)
{
  try
  {
    const py::gil_scoped_release released;
    work();
  }
  catch (...)
  {
    if (!has_raised)
      throw;
  }
  if (has_raised.exchange(false))
    std::rethrow_exception(std::exchange(raised, nullptr));
}

bool Interpreter::wants_stop()
{
  if (since_signals.seconds() > poll_interval)
  {
    with_gil(
      []
      {
        if (PyErr_CheckSignals() != 0)
          throw py::error_already_set();
      });
    since_signals = {};
  }
  return has_raised;
}

void Interpreter::show_progress(const std::string &label, double fraction_done)
{
  if (progress.is_none() || since_progress.seconds() < poll_interval)
    return;
  with_gil([&] { progress(label, fraction_done); });
  since_progress = {};
}

py::list Interpreter::take_messages()
{
  constexpr std::array kinds = {"report", "note", "warning"};
  py::list list;
  for (const auto &[kind, text] : std::exchange(messages, {}))
    list.append(py::make_tuple(kinds.at(std::size_t(kind)), text_of(text)));
  return list;
}
} // namespace tgm
