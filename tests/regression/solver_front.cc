// Takes the keys of a parameter file as KEY=VALUE, gives them to tgm::Solver, and reports as the
// driver does.

#include <tgm/solver.h>

#include <cmath>
#include <iostream>
#include <map>

int main(int argc, char **argv)
try
{
  std::map<std::string, std::string> given;
  for (const std::string &word : std::vector<std::string>(argv + 1, argv + argc))
  {
    const std::string key = word.substr(0, word.find('='));
    given[key.substr(key.rfind('/') + 1)] = word.substr(key.size() + 1);
  }
  const auto number = [&](const char *key) { return std::stod(given.at(key)); };
  tgm::SolverOptions options;
  options.end_time = number("End time");
  options.integrator = given["Integrator"];
  options.tolerance = number("Tolerance");
  options.source_rule = given["Source rule"];
  options.n_nodes = static_cast<unsigned>(number("Nodes"));
  options.nonlinear_scheme = given["Nonlinear scheme"];
  options.dealiasing = given["Dealiasing"];
  const auto boundary =
    given["Boundary"] == "neumann" ? tgm::Boundary::neumann : tgm::Boundary::periodic;
  tgm::Solver solver(tgm::Grid({{16, 0, 2 * std::acos(-1.), boundary}}),
                     tgm::Operator::general(given["Left hand side"]), options);
  solver.add_source(given["Source"]);
  solver.set_initial_values(given["Initial values"]);
  while (solver.time() < options.end_time)
    solver.step(number("Time step"));
  for (const std::string &warning : solver.report().warnings)
    std::cerr << "Warning: " << warning << '\n';
}
catch (const std::exception &error)
{
  std::cerr << "Error: " << error.what() << '\n';
  return dynamic_cast<const tgm::InputError *>(&error) != nullptr ? 2 : 1;
}
