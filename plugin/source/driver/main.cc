#include "driver/input/manual.h"
#include "driver/run/run.h"
#include "driver/run/set_up.h"
#include "driver/system/world.h"

#include <boost/program_options.hpp>

#include <iostream>

namespace tgm
{
namespace
{
namespace options = boost::program_options;

constexpr int run_failed = 1;
constexpr int bad_input = 2;

options::options_description named_options()
{
  options::options_description named("Options", 100);
  auto add = named.add_options();
  add("set", options::value<std::vector<std::string>>()->value_name("\"Section/Key=value\""),
      "override a value in the file; may be repeated");
  add("check", "validate the input, describe the run, and write nothing");
  add("print-parameters", "print every key with its value and documentation, as a valid input");
  add("print-manual", "print the parameter reference in Markdown");
  add("help,h", "print this help");
  add("version", "print the version");
  return named;
}

struct CommandLine
{
  options::variables_map given;
  std::string file; // empty if there is none
};

CommandLine parse_command_line(int argc, char **argv)
{
  const options::options_description named = named_options();
  CommandLine line;
  std::vector<std::string> files;
  try
  {
    // An abbreviation would stop working when a later option shares it.
    namespace style = options::command_line_style;
    const options::parsed_options parsed = options::command_line_parser(argc, argv)
                                             .options(named)
                                             .style(style::default_style & ~style::allow_guessing)
                                             .run();
    options::store(parsed, line.given);
    files = options::collect_unrecognized(parsed.options, options::include_positional);
  }
  catch (const options::error &error)
  {
    throw InputError(std::string(error.what()) + ". See 'tgm --help'.");
  }
  if (files.size() > 1)
    throw InputError(
      "Give one parameter file only. A value of --set that holds spaces needs quotes.");
  line.file = files.empty() ? "" : files[0];
  return line;
}

// For commands whose whole result is what they print.
void print(const std::string &text)
{
  if (!(std::cout << text << std::flush) && world().rank() == 0)
    throw RunError("Cannot write to the standard output.");
}

Assignment parse_override(const std::string &text)
{
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos)
    throw InputError("--set takes \"Section/Key=value\", not " + quote(text) + ".");
  return {trim(text.substr(0, equals)), trim(text.substr(equals + 1)), "--set"};
}

void obey(const CommandLine &line)
{
  const auto has = [&](const char *option) { return line.given.count(option) > 0; };
  if (has("help"))
  {
    std::cout << "Usage: tgm FILE [options]\n\n"
                 "Solves the problem in a parameter file (.prm, .json or .xml).\n"
                 "Exit status: 0 done, 1 the run failed, 2 bad input.\n\n"
              << named_options();
    return;
  }
  if (has("version"))
  {
    std::cout << "tgm " TGM_VERSION "\n";
    return;
  }

  std::vector<Assignment> overrides;
  if (has("set"))
    for (const std::string &text : line.given["set"].as<std::vector<std::string>>())
      overrides.push_back(parse_override(text));
  Parameters parameters;
  set_up_parameters(parameters, line.file, overrides);

  if (has("print-manual"))
    print(manual_of(parameters));
  else if (has("print-parameters"))
    print(parameters.to_prm());
  else if (line.file.empty())
    throw InputError("Give a parameter file. See 'tgm --help'.");
  else if (has("check"))
  {
    Run(parameters).load_checkpoint();
    std::cout << "The input is valid.\n";
  }
  else
    Run(parameters).execute();
}

int report(const std::exception &error)
{
  const int status = dynamic_cast<const InputError *>(&error) != nullptr ? bad_input : run_failed;
  await_common_failure(message_of(error), status);
  if (world().rank() == 0)
    std::cerr << "Error: " + message_of(error) + "\n";
  return status;
}
} // namespace
} // namespace tgm

int main(int argc, char **argv)
{
  const tgm::World world;
  try
  {
    tgm::obey(tgm::parse_command_line(argc, argv));
    return 0;
  }
  catch (const std::exception &error)
  {
    return tgm::report(error);
  }
}
