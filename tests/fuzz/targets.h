#pragma once

#include <map>
#include <string>

// Each gives any bytes to one of our parsers, and returns whether it accepted them. A refusal
// other than an InputError, or a result that breaks the parser's promises, throws.
namespace tgm::fuzz
{
// As .prm, .json and .xml.
bool parameters(const std::string &bytes);
// As a source, with the analyses that follow; as a left-hand side, initial values and constants.
bool expression(const std::string &bytes);
// The first line as Definitions, and the rest as a source that may use them.
bool definitions(const std::string &bytes);
// Each line as one wall's conditions.
bool walls(const std::string &bytes);
// As whole equations, and as each kind of event.
bool equations(const std::string &bytes);
// The first line as Constants, and the rest as Sweep/Constants.
bool sweep(const std::string &bytes);
// As Mesh/Conditions and Mesh/Arguments.
bool mesh_keys(const std::string &bytes);
// As a mesh of Gmsh's, with the checks of its cells.
bool gmsh(const std::string &bytes);
// As a CSV field, time series and traces, with any preamble, units and clock times.
bool data(const std::string &bytes);
// As a field and a time series in NumPy's format.
bool npy(const std::string &bytes);
// The first line as an item of Data, and the rest as the table or NumPy array that it picks from.
bool data_item(const std::string &bytes);
// As a table of points or probes.
bool points(const std::string &bytes);
// As a checkpoint's history, past its checksum.
bool history(const std::string &bytes);

// By the names of their folders in seeds/.
inline const std::map<std::string, bool (*)(const std::string &)> targets = {
  {"parameters", parameters},
  {"expression", expression},
  {"definitions", definitions},
  {"walls", walls},
  {"equations", equations},
  {"sweep", sweep},
  {"mesh_keys", mesh_keys},
  {"gmsh", gmsh},
  {"data", data},
  {"npy", npy},
  {"data_item", data_item},
  {"points", points},
  {"history", history}};
} // namespace tgm::fuzz
