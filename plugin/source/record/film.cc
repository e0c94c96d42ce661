#include "record/observers.h"

#include "host/relay.h"
#include "record/colour_scale.h"
#include "record/gnuplot.h"
#include "record/picture.h"
#include "record/whole_file.h"

#include <cstring>

namespace tgm
{
namespace
{
// A multiple or a fraction of the step, so that frames need few steps on the side. A large grid
// gets fewer frames, since each costs a transform.
double frame_interval(const Simulation &simulation)
{
  constexpr double frames_of_animation = 60;
  constexpr double least_lines = 16;
  constexpr double most_lines = 300;
  constexpr double points_in_all_lines = 4e6;
  const Problem &problem = simulation.problem;
  const double n_lines = points_in_all_lines / static_cast<double>(problem.grid.size());
  const double n_frames = problem.grid.dimension() > 1
                            ? frames_of_animation
                            : std::clamp(n_lines, least_lines, most_lines);
  const double wanted = (problem.end_time - problem.start_time) / n_frames;
  const double step = simulation.run.time_step;
  return wanted >= step ? step * std::ceil(wanted / step) : step / std::floor(step / wanted);
}

class Film : public Observer
{
public:
  Film(Gnuplot &plots, const Simulation &simulation)
    : plots(plots), problem(simulation.problem),
      picture(problem, simulation.run.communicator, problem.grid.dimension() == 1 ? 800 : 256),
      interval(frame_interval(simulation)), schedule(problem, interval)
  {
  }

  Watches watches() const override { return Watches::own_times; }

  bool announce(shot::ReadPlan &plan) const override
  {
    schedule.announce(shot::Read::field, plan);
    return true;
  }

  void look_ahead(FieldMap &map, double stop) override
  {
    while (const std::optional<Schedule::Moment> moment = schedule.next(map.time(), stop))
    {
      std::vector<float> frame;
      Array<double> values;
      bool is_finite = true;
      for (unsigned f = 0; f < problem.fields.size(); ++f)
      {
        map.read(moment->read_time, problem.fields[f].component, values);
        is_finite = is_finite && all_finite(values.data(), values.size());
        for (const double pixel : picture.take(
               [&](std::size_t k) {
                 return problem.complex ? std::hypot(values[2 * k], values[2 * k + 1]) : values[k];
               }))
          frame.push_back(static_cast<float>(pixel));
      }
      const auto overflows = [](float value) { return std::isinf(value); };
      if (map.system().space.communicator.any(!is_finite) ||
          std::any_of(frame.begin(), frame.end(), overflows))
        continue;
      if (follows_gap(moment->time))
      {
        times.clear();
        pixels.clear();
        n_saved = 0;
      }
      times.push_back(moment->time);
      pixels.insert(pixels.end(), frame.begin(), frame.end());
    }
  }

  std::string name() const override { return "film"; }

  std::vector<SavedPart> save(bool only_news) override
  {
    const std::size_t n_old = only_news ? n_saved : 0;
    n_saved = times.size();
    const auto part = [&](const auto &values, std::size_t per_frame)
    {
      const std::size_t first = n_old * per_frame * sizeof(values[0]);
      return SavedPart{first, std::string(bytes_of(values.data(), values.size()).substr(first))};
    };
    return {part(times, 1), part(pixels, problem.fields.size() * picture_size())};
  }

  void restore(const std::string &saved) override
  {
    const std::size_t frame_size = problem.fields.size() * picture_size();
    const std::size_t n_frames = saved.size() / (sizeof(double) + frame_size * sizeof(float));
    if (n_frames == 0)
      return;
    times.resize(n_frames);
    pixels.resize(n_frames * frame_size);
    std::memcpy(times.data(), saved.data(), n_frames * sizeof(double));
    std::memcpy(pixels.data(), &saved[n_frames * sizeof(double)], pixels.size() * sizeof(float));
    schedule.skip_through(times.back());
  }

  void finish() override
  {
    if (times.size() < 2 || picture.size(0) < 2)
      return;
    if (problem.grid.dimension() == 1)
      draw_space_time();
    else if (picture.size(1) > 1)
      draw_animation();
  }

private:
  // A stretch that ran without plots leaves a gap, which no picture could show.
  bool follows_gap(double time) const
  {
    constexpr double most_intervals = 2.5;
    const std::size_t n = times.size();
    const double last_interval = n > 1 ? times[n - 1] - times[n - 2] : 0;
    return n > 0 && time - times[n - 1] > most_intervals * std::max(interval, last_interval);
  }

  std::size_t picture_size() const { return picture.size(0) * picture.size(1); }

  const float *pixels_of(std::size_t frame, unsigned field) const
  {
    return &pixels[(frame * problem.fields.size() + field) * picture_size()];
  }

  std::string title(unsigned field) const
  {
    return problem.complex ? "|" + problem.fields[field].name + "|" : problem.fields[field].name;
  }

  // All frames of a field share them.
  std::string colours_of(unsigned field) const
  {
    ColourScale scale;
    for (std::size_t frame = 0; frame < times.size(); ++frame)
      for (std::size_t k = 0; k < picture_size(); ++k)
        scale.add(pixels_of(frame, field)[k]);
    return scale.settings();
  }

  // Draws picture number `index` of a file, whose rows start at `first` and lie `spacing` apart.
  std::string image(const std::string &file, std::size_t index, std::size_t n_rows, double first,
                    double spacing) const
  {
    const std::size_t first_byte = index * n_rows * picture.size(0) * sizeof(float);
    const BinaryImage drawn{file,
                            first_byte,
                            {picture.size(0), n_rows},
                            {picture.coordinate(0, 0), first},
                            {picture.spacing(0), spacing}};
    return drawn.plot_command();
  }

  // The frames of a resumed run need not be evenly spaced.
  void draw_space_time() const
  {
    const double spacing = times[1] - times[0];
    const auto n_rows = static_cast<std::size_t>(
      std::min<double>(most_image_rows, std::round((times.back() - times[0]) / spacing) + 1));
    const double row_spacing = (times.back() - times[0]) / static_cast<double>(n_rows - 1);
    const PanelGrid grid(problem.fields.size(), 800, 600);
    std::string data;
    std::string script = image_axes + std::string("set ylabel 't'\n") + grid.begin();
    for (unsigned f = 0; f < problem.fields.size(); ++f)
    {
      for (const std::size_t frame : nearest_times(times, n_rows))
        data += bytes_of(pixels_of(frame, f), picture_size());
      script += colours_of(f) + "set title " + gnuplot_string(title(f)) + "\n" +
                image("space-time.bin", f, n_rows, times[0], row_spacing);
    }
    write_text_file(plots.directory / "space-time.bin", data);
    plots.draw("space-time.png", script + "unset multiplot\n", grid.width, grid.height);
  }

  void draw_animation() const
  {
    const unsigned n_fields = problem.fields.size();
    std::vector<std::string> scales;
    for (unsigned f = 0; f < n_fields; ++f)
      scales.push_back(colours_of(f));
    const PanelGrid grid(n_fields, 560, 460);
    std::string script = image_axes + picture.settings() + "set ylabel 'y'\n";
    for (std::size_t frame = 0; frame < times.size(); ++frame)
    {
      script += grid.begin();
      for (unsigned f = 0; f < n_fields; ++f)
        script += scales[f] + "set title " +
                  gnuplot_string(title(f) + " at t = " + rounded_text(times[frame], 4)) + "\n" +
                  image("animation.bin", frame * n_fields + f, picture.size(1),
                        picture.coordinate(1, 0), picture.spacing(1));
      script += "unset multiplot\n";
    }
    write_text_file(plots.directory / "animation.bin", bytes_of(pixels.data(), pixels.size()));
    plots.draw("animation.gif", script, grid.width, grid.height);
  }

  Gnuplot &plots;
  Problem problem;
  Picture picture;
  double interval;
  Schedule schedule;
  std::vector<double> times;
  std::vector<float> pixels; // frame by frame, and in each field by field
  std::size_t n_saved = 0;   // frames
};
} // namespace

std::unique_ptr<Observer> make_film(Gnuplot &plots, const Simulation &simulation)
{
  return std::make_unique<Film>(plots, simulation);
}
} // namespace tgm
