#pragma once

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
// As a CSV field and time series, with any preamble, units and clock times.
bool data(const std::string &bytes);
// As a field and a time series in NumPy's format.
bool npy(const std::string &bytes);
} // namespace tgm::fuzz
