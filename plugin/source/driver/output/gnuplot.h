#pragma once

#include <filesystem>
#include <string>

namespace tgm
{
// `text` as a gnuplot string in which nothing is expanded.
std::string gnuplot_string(const std::string &text);

// Writes NAME.gp, and has gnuplot draw NAME.png from it. A plot that fails is only a notice.
void draw(const std::filesystem::path &directory, const std::string &name,
          const std::string &commands, unsigned width = 900, unsigned height = 560);
} // namespace tgm
