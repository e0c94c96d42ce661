#pragma once

#include "case/parameters.h"
#include "data/data_file.h"

// How the keys other than Data use its names. That is needed before they can be parsed, so it is
// told from their tokens.
namespace tgm
{
// A factor is NaN if the uses differ in it.
struct Usage
{
  DataRequest::Use use = DataRequest::Use::none;
  double value_factor = 1;
  double time_factor = 1;
};

// `has_points` is whether `points` is the function of that name.
Usage usage_of(const std::string &name, const Parameters &parameters, bool has_points);

bool mentions(const Parameters &parameters, const std::string &word);
} // namespace tgm
