#include "record/gnuplot.h"

#include "host/subprocess.h"
#include "record/whole_file.h"

#include <unistd.h>

#include <array>
#include <fstream>

namespace tgm
{
namespace
{
// gnuplot does not notice a full disk, so look for the bytes that end a GIF or a PNG file.
bool is_whole_image(const std::filesystem::path &path, bool gif)
{
  const std::string_view ending = gif ? std::string_view("\0;", 2) : "IEND\xAE\x42\x60\x82";
  std::string found(ending.size(), 0);
  std::ifstream(path, std::ios::binary)
    .seekg(-static_cast<std::streamoff>(found.size()), std::ios::end)
    .read(found.data(), static_cast<std::streamsize>(found.size()));
  return found == ending;
}
} // namespace

std::string gnuplot_string(const std::string &text)
{
  std::string quoted = "'";
  for (const char c : text)
    if (c == '\'')
      quoted += "\u2019";
    else
      quoted += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  return quoted + "'";
}

void Gnuplot::draw(const std::string &file, const std::string &commands, unsigned width,
                   unsigned height)
{
  const std::string script = std::filesystem::path(file).replace_extension(".gp");
  const bool animated = std::filesystem::path(file).extension() == ".gif";
  write_text_file(directory / script, std::string("set encoding utf8\nset terminal ") +
                                        (animated ? "gif animate delay 8" : "pngcairo") +
                                        " noenhanced font 'sans,11' size " + std::to_string(width) +
                                        "," + std::to_string(height) +
                                        "\nset output exists('target') ? target : '" + file +
                                        "'\n" + commands);
  if (is_missing)
    return;
  const int status = run_in(
    directory, {"gnuplot", "-d", "-e", "target = '" + temporary_name(file).string() + "'", script});
  is_missing = status == not_found;
  if (is_missing)
    host.note("gnuplot was not found, so the plot scripts are written but not drawn.");
  else if (const std::filesystem::path drawn = temporary_name(directory / file);
           status != 0 || !is_whole_image(drawn, animated) ||
           std::rename(drawn.c_str(), (directory / file).c_str()) != 0)
  {
    unlink(drawn.c_str());
    host.note("gnuplot could not draw " + (directory / script).string() + ".");
  }
}
} // namespace tgm
