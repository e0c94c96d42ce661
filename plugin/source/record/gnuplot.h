#pragma once

#include "host/host.h"
#include "host/subprocess.h"

#include <array>
#include <filesystem>
#include <list>
#include <set>
#include <string>
#include <vector>

namespace tgm
{
// `text` as a gnuplot string in which nothing is expanded.
std::string gnuplot_string(const std::string &text);

// The settings of an image over x.
constexpr const char *image_axes = "set xlabel 'x'\nset autoscale xfix\nset autoscale yfix\n";

// Evenly spaced pixels in a binary file, with the first axis running fastest.
struct BinaryImage
{
  std::string file;
  std::size_t first_byte;
  std::array<std::size_t, 2> size;
  std::array<double, 2> origin, spacing;
  const char *type = "float";

  std::string plot_command(const std::string &style = "image") const;
};

// An image's rows are evenly spaced, which the rising times need not be. For each of two or more
// rows that span them, this gives the place of the nearest.
std::vector<std::size_t> nearest_times(const std::vector<double> &times, std::size_t n_rows);

// A picture over time has at most this many rows.
constexpr std::size_t most_image_rows = 1200;

// Panels of a size in pixels, two to a row.
struct PanelGrid
{
  PanelGrid(std::size_t n_panels, unsigned panel_width, unsigned panel_height,
            unsigned most_across = 2)
    : across(n_panels > 1 ? most_across : 1),
      down((static_cast<unsigned>(n_panels) + across - 1) / across), width(across * panel_width),
      height(down * panel_height)
  {
  }

  std::string begin() const
  {
    return "set multiplot layout " + std::to_string(down) + "," + std::to_string(across) + "\n";
  }

  unsigned across, down, width, height;
};

// Draws into the output directory, from the files there. Only rank 0 uses it.
class Gnuplot
{
public:
  Gnuplot(std::filesystem::path directory, Host &host) : directory(std::move(directory)), host(host)
  {
  }

  Gnuplot(const Gnuplot &) = delete;
  Gnuplot &operator=(const Gnuplot &) = delete;
  ~Gnuplot();

  // Begins to draw NAME.png, or the animation NAME.gif, from a script NAME.gp that is kept. The
  // files that it reads must stay as they are until finish().
  void draw(const std::string &file, const std::string &commands, unsigned width, unsigned height);
  // Waits for all pictures. One that fails is only a note.
  void finish();

  const std::filesystem::path directory;
  // The names whose modulus is drawn on a logarithmic scale.
  std::set<std::string> logarithmic;

private:
  struct Drawing
  {
    Drawing(const std::filesystem::path &directory, const std::string &file);

    std::string file;
    Subprocess process;
  };

  Host &host;
  std::list<Drawing> drawings;
  bool is_missing = false;
};
} // namespace tgm
