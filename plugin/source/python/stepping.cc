#include "python/stepping.h"

#include "study/study.h"

namespace tgm
{
PythonSolver::PythonSolver(const py::tuple &description) : asked(host.read(description))
{
  const Parameters &parameters = asked.parameters;
  if (!parameters.text(sweep_key).empty() || count_paths(parameters) > 1)
    throw InputError(
      "A solver steps one run. Unset Sweep/Constants and Noise/Paths, or call run().");
  Mistakes mistakes = parameters.mistakes();
  try
  {
    const Simulation simulation = read_simulation(asked, host, mistakes);
    mistakes.raise();
    if (simulation.problem.mesh)
      throw InputError("A solver needs a box. On a mesh, call run().");
    evolution.emplace(simulation);
  }
  catch (const ProblemError &error)
  {
    throw InputError(parameters.message(error));
  }
}

void PythonSolver::in_turn(const std::function<void()> &work)
{
  if (user == std::this_thread::get_id())
    throw InputError(
      "A source cannot use the solver that calls it. It is given the time and the fields.");
  host.release_for(
    [&]
    {
      const std::lock_guard lock(mutex);
      user = std::this_thread::get_id();
      const auto leave = [](std::atomic<std::thread::id> *id) { *id = std::thread::id(); };
      const std::unique_ptr<std::atomic<std::thread::id>, decltype(leave)> turn(&user, leave);
      work();
    });
}

double PythonSolver::step(double size)
{
  in_turn([&] { evolution->step(size); });
  return time();
}

double PythonSolver::time()
{
  double now = 0;
  in_turn([&] { now = evolution->time(); });
  return now;
}

bool PythonSolver::has_stopped()
{
  bool stopped = false;
  in_turn([&] { stopped = evolution->has_stopped(); });
  return stopped;
}

unsigned PythonSolver::component_of(const std::string &name) const
{
  std::vector<std::string> names;
  for (const auto &[known, component] : named_components(evolution->problem().fields))
  {
    if (known == name)
      return component;
    names.push_back(known);
  }
  throw py::key_error("There is no field " + quote(name) + ". There is: " + join(names, ", ") +
                      ".");
}

py::array PythonSolver::values(const std::string &name)
{
  const unsigned component = component_of(name);
  Array<double> values;
  in_turn([&] { values = evolution->values(component); });
  return field_array(values, evolution->problem().complex, evolution->problem().grid);
}

void PythonSolver::set_values(const std::string &name, const py::array &values)
{
  const Problem &problem = evolution->problem();
  const unsigned component = component_of(name);
  if (component >= problem.fields.n_components())
    throw InputError(quote(name) + " has no time derivative, so it follows from the other fields.");
  if (values.dtype().kind() == 'c' && !problem.complex)
    throw InputError(
      "The values are complex, but the fields are real. Give the case complex initial values.");
  GridData data{name, problem.complex, values_of(values, problem.complex)};
  in_turn([&] { evolution->set_values(component, std::move(data)); });
}

std::vector<std::string> PythonSolver::warnings()
{
  std::vector<std::string> texts;
  in_turn([&] { texts = evolution->report().warnings; });
  return texts;
}

std::map<std::string, double> PythonSolver::estimated_errors()
{
  Assessment verdict;
  in_turn([&] { verdict = evolution->assess(); });
  return {{"time", verdict.time.end}, {"space", verdict.space.end}};
}
} // namespace tgm
