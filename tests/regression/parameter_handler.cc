// Reads a parameter file with deal.II, and prints what it has found as JSON. The keys to declare
// come from the standard input, one to a line.

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/utilities.h>

#include <iostream>

int main(int argc, char **argv)
try
{
  dealii::ParameterHandler handler;
  for (std::string key; std::getline(std::cin, key);)
  {
    std::vector<std::string> sections = dealii::Utilities::split_string_list(key, '/');
    const std::string name = sections.back();
    sections.pop_back();
    for (const std::string &section : sections)
      handler.enter_subsection(section);
    handler.declare_entry(name, "", dealii::Patterns::Anything());
    for (std::size_t depth = 0; depth < sections.size(); ++depth)
      handler.leave_subsection();
  }
  handler.parse_input(argv[argc - 1]);
  handler.print_parameters(std::cout, dealii::ParameterHandler::ShortJSON);
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
