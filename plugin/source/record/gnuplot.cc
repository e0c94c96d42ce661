#include "record/gnuplot.h"

#include "base/text.h"
#include "record/whole_file.h"

#include <unistd.h>

#include <fstream>
#include <sstream>
#include <utility>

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

std::string script_of(const std::string &file)
{
  return std::filesystem::path(file).replace_extension(".gp");
}

bool is_animated(const std::string &file)
{
  return std::filesystem::path(file).extension() == ".gif";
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

std::string BinaryImage::plot_command(const std::string &style) const
{
  std::ostringstream out;
  out << "plot '" << file << "' binary array=(" << size[0] << ',' << size[1]
      << ") skip=" << first_byte << " format='%" << type << "' dx=" << exact_text(spacing[0])
      << " dy=" << exact_text(spacing[1]) << " origin=(" << exact_text(origin[0]) << ','
      << exact_text(origin[1]) << ") notitle with " << style << '\n';
  return out.str();
}

std::vector<std::size_t> nearest_times(const std::vector<double> &times, std::size_t n_rows)
{
  const double spacing = (times.back() - times[0]) / static_cast<double>(n_rows - 1);
  std::vector<std::size_t> places(n_rows);
  for (std::size_t row = 0, k = 0; row < n_rows; ++row)
  {
    const double time = times[0] + static_cast<double>(row) * spacing;
    while (k + 1 < times.size() && times[k + 1] - time < time - times[k])
      ++k;
    places[row] = k;
  }
  return places;
}

Gnuplot::Drawing::Drawing(const std::filesystem::path &directory, const std::string &file)
  : file(file),
    process(directory, {"gnuplot", "-d", "-e", "target = '" + temporary_name(file).string() + "'",
                        script_of(file)})
{
}

void Gnuplot::draw(const std::string &file, const std::string &commands, unsigned width,
                   unsigned height)
{
  write_text_file(directory / script_of(file),
                  std::string("set encoding utf8\nset terminal ") +
                    (is_animated(file) ? "gif animate delay 8" : "pngcairo") +
                    " noenhanced font 'sans,11' size " + std::to_string(width) + "," +
                    std::to_string(height) + "\nset output exists('target') ? target : '" + file +
                    "'\n" + commands);
  if (!is_missing)
    drawings.emplace_back(directory, file);
}

void Gnuplot::finish()
{
  for (; !drawings.empty(); drawings.pop_front())
  {
    const std::string &file = drawings.front().file;
    const std::filesystem::path drawn = temporary_name(directory / file);
    const int status = drawings.front().process.wait();
    if (status == not_found)
    {
      if (!std::exchange(is_missing, true))
        host.note("gnuplot was not found, so the plot scripts are written but not drawn.");
    }
    else if (status != 0 || !is_whole_image(drawn, is_animated(file)) ||
             std::rename(drawn.c_str(), (directory / file).c_str()) != 0)
    {
      unlink(drawn.c_str());
      host.note("gnuplot could not draw " + (directory / script_of(file)).string() + ".");
    }
  }
}

// After a failure, no half-drawn picture is left.
Gnuplot::~Gnuplot()
{
  for (Drawing &drawing : drawings)
  {
    drawing.process.wait();
    unlink(temporary_name(directory / drawing.file).c_str());
  }
}
} // namespace tgm
