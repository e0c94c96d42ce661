// The module tgm._core. Its types are in python/tgm/_core.pyi.

#include "case/constants.h"
#include "case/data_items.h"
#include "case/paths.h"
#include "host/file_libraries.h"
#include "python/stepping.h"
#include "study/study.h"

#include <pybind11/complex.h>

namespace tgm
{
namespace
{
Parameters parameters_of(const py::tuple &description)
{
  Interpreter host;
  return host.read(description).parameters;
}

py::tuple read_file(const std::string &path)
{
  Interpreter host;
  const Parameters parameters = read_input(path, {}, host).parameters;
  parameters.mistakes().raise();
  py::list assignments;
  for (const Parameters::Declaration &declaration : parameters.declarations())
    if (const std::string &key = declaration.key; parameters.is_set(key))
      assignments.append(
        py::make_tuple(key, text_of(parameters.text(key)), text_of(parameters.origin(key))));
  return py::make_tuple(assignments, host.take_messages());
}

py::dict read_texts(const std::string &path)
{
  Mistakes ignored;
  py::dict texts;
  for (const Assignment &assignment : read_assignments(path, ignored))
    texts[text_of(assignment.key)] = text_of(assignment.value);
  return texts;
}

// `files` are items of Data by name. Each replaces the key's item of that name.
std::string saved_text(const py::tuple &description,
                       const std::map<std::string, std::string> &files)
{
  Parameters parameters = with_steps_spelled_out(parameters_of(description));
  std::vector<std::string> items;
  for (const std::string &item : split_paths(parameters.text(data_key)))
    if (files.count(name_of_item(item)) == 0)
      items.push_back(item);
  for (const auto &[name, path] : files)
    items.push_back(name + " = " + path_item(path));
  parameters.respell(data_key, join(items, ", "));
  return prm_text(parameters);
}

std::pair<std::string, std::string> look_up(const py::tuple &description, const std::string &key)
{
  const Parameters parameters = parameters_of(description);
  const std::string declared = parameters.declared_key({key, "", "Python"});
  return {declared, parameters.text(declared)};
}

Complex value_of_constant(const py::tuple &description, const std::string &name)
{
  return scope_of_constants(parameters_of(description)).constants.at(name)->value;
}

py::tuple run_case(const py::tuple &description, bool has_files, const py::object &progress)
{
  Interpreter host(progress);
  const Input asked = host.read(description);
  Results results;
  std::string failure;
  try
  {
    host.release_for([&] { make_task(asked, host, {has_files, &results})->execute(); });
  }
  catch (const RunError &error)
  {
    failure = error.what();
  }
  return py::make_tuple(parts_of(results), host.take_messages(), text_of(failure));
}

py::dict read_snapshot(const std::string &path)
{
  py::dict datasets;
  for (const auto &[name, values] : read_hdf5_snapshot(path))
    datasets[text_of(name)] = new_array(values.data(), {values.size()});
  return datasets;
}
} // namespace
} // namespace tgm

PYBIND11_MODULE(_core, module)
{
  using namespace tgm;
  module.attr("version") = TGM_VERSION;
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<RunError>(module, "RunError", PyExc_RuntimeError);

  module.def("read_file", read_file);
  module.def("look_up", look_up);
  module.def("read_texts", read_texts);
  module.def("prm_text", saved_text);
  module.def("constant_names",
             [](const std::string &constants) { return constant_names(constants); });
  module.def("with_constant",
             [](const std::string &constants, const std::string &name, const std::string &value)
             { return with_constant(constants, name, value); });
  module.def("value_of_constant", value_of_constant);
  module.def("run", run_case);
  module.def("read_hdf5_snapshot", read_snapshot);

  py::class_<PythonSolver>(module, "Solver")
    .def(py::init<py::tuple>())
    .def("step", &PythonSolver::step)
    .def("time", &PythonSolver::time)
    .def("has_stopped", &PythonSolver::has_stopped)
    .def("values", &PythonSolver::values)
    .def("set_values", &PythonSolver::set_values)
    .def("warnings", &PythonSolver::warnings)
    .def("estimated_errors", &PythonSolver::estimated_errors)
    .def("coordinates", &PythonSolver::coordinates)
    .def("take_messages", &PythonSolver::take_messages);
}
