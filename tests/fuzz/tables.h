#pragma once

#include "data/data_file.h"

#include <tgm/exceptions.h>

#include <sstream>

// Reading tables from strings.
namespace tgm::tables
{
using Use = DataRequest::Use;
using Values = std::vector<double>;

inline Expr read(const std::string &text, const DataRequest &request)
{
  std::istringstream stream(text);
  LineReader lines(stream, "table");
  return read_csv_data(lines, request);
}

inline Values values_of(const Expr &field)
{
  return {field->data->values.begin(), field->data->values.end()};
}

inline std::string complaint(const std::string &text, const DataRequest &request)
{
  try
  {
    read(text, request);
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  return "accepted";
}

// The warnings and notes.
inline std::string remarks(const std::string &text, DataRequest request)
{
  std::string all;
  request.warn = [&](const std::string &message) { all += "Warning: " + message; };
  request.note = [&](const std::string &message) { all += "Note: " + message; };
  read(text, request);
  return all;
}
} // namespace tgm::tables
