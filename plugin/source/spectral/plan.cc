#include "spectral/plan.h"

#include <tgm/exceptions.h>

#include <fftw3.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>
#include <functional>
#include <mutex>

namespace tgm
{
namespace
{
std::filesystem::path wisdom_file()
{
  const char *cache = std::getenv("XDG_CACHE_HOME");
  const char *home = std::getenv("HOME");
  if (cache != nullptr && *cache != 0)
    return std::filesystem::path(cache) / "tgm/fftw-wisdom";
  return home != nullptr ? std::filesystem::path(home) / ".cache/tgm/fftw-wisdom" : "";
}

// Processes take turns, so that all ranks of a run use the plan that its next run will find. Wisdom
// only saves time, so a cache that cannot be locked or written is no error.
fftw_plan measured_plan(const std::function<fftw_plan(unsigned)> &planner)
{
  const std::filesystem::path file = wisdom_file();
  std::error_code ignored;
  std::filesystem::create_directories(file.parent_path(), ignored);
  const auto close = [](FILE *open) { std::fclose(open); };
  const std::unique_ptr<FILE, decltype(close)> lock(std::fopen(file.parent_path().c_str(), "re"),
                                                    close);
  if (lock)
    flock(fileno(lock.get()), LOCK_EX);
  fftw_import_wisdom_from_filename(file.c_str());
  if (fftw_plan known = planner(FFTW_MEASURE | FFTW_WISDOM_ONLY))
    return known;
  fftw_plan plan = planner(FFTW_MEASURE);
  const std::string temporary = file.string() + "." + std::to_string(getpid());
  if (lock && fftw_export_wisdom_to_filename(temporary.c_str()) != 0)
    std::filesystem::rename(temporary, file, ignored);
  std::filesystem::remove(temporary, ignored);
  return plan;
}

std::mutex planner_mutex;

#ifdef TGM_HAVE_FFTW_THREADS
// The host application may plan on its other threads, and may have asked for threaded plans.
class SerialPlanner
{
public:
  SerialPlanner()
  {
    static const bool prepared = (fftw_make_planner_thread_safe(), true);
    static_cast<void>(prepared);
    if ((host_threads = fftw_planner_nthreads()) > 1)
      fftw_plan_with_nthreads(1);
  }

  ~SerialPlanner()
  {
    if (host_threads > 1)
      fftw_plan_with_nthreads(host_threads);
  }

private:
  int host_threads = 1;
};
#endif

fftw_plan make_plan(bool measure, const std::function<fftw_plan(unsigned)> &planner)
{
  const std::lock_guard lock(planner_mutex);
#ifdef TGM_HAVE_FFTW_THREADS
  const SerialPlanner serial;
#endif
  // Wisdom does not serve a request to conserve memory. So an estimated plan, and its rounding, do
  // not depend on what other runs have measured.
  fftw_plan plan =
    planner(measure ? FFTW_MEASURE | FFTW_WISDOM_ONLY : FFTW_ESTIMATE | FFTW_CONSERVE_MEMORY);
  if (plan == nullptr && measure)
    plan = measured_plan(planner);
  if (plan == nullptr)
    throw RunError("FFTW cannot plan a transform for this grid.");
  return plan;
}

fftw_complex *as_fftw(const void *values)
{
  return static_cast<fftw_complex *>(const_cast<void *>(values));
}

double *as_real(const void *values)
{
  return static_cast<double *>(const_cast<void *>(values));
}
} // namespace

Plan::Plan(Kind kind, fftw_plan_s *made)
  : kind(kind), plan(made,
                     [](fftw_plan old)
                     {
                       const std::lock_guard lock(planner_mutex);
                       fftw_destroy_plan(old);
                     })
{
}

Plan Plan::real_line(std::size_t n, Direction direction, bool measure)
{
  Array<double> values(n);
  Spectrum modes(n / 2 + 1);
  const auto length = static_cast<int>(n);
  const bool forward = direction == Direction::forward;
  return {forward ? Kind::real_to_complex : Kind::complex_to_real,
          make_plan(measure,
                    [&](unsigned flags)
                    {
                      fftw_complex *spectrum = as_fftw(modes.data());
                      return forward ? fftw_plan_dft_r2c_1d(length, values.data(), spectrum, flags)
                                     : fftw_plan_dft_c2r_1d(length, spectrum, values.data(), flags);
                    })};
}

Plan Plan::complex_line(std::size_t n, Direction direction, bool measure)
{
  Spectrum in(n);
  Spectrum out(n);
  const int sign = direction == Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD;
  const auto planner = [&](unsigned flags)
  {
    return fftw_plan_dft_1d(static_cast<int>(n), as_fftw(in.data()), as_fftw(out.data()), sign,
                            flags);
  };
  return {Kind::complex, make_plan(measure, planner)};
}

Plan Plan::complex_lines(std::size_t n, std::size_t n_lines, Strides in, std::optional<Strides> out,
                         Direction direction)
{
  const auto dimension = [](std::size_t size, std::size_t in_stride, std::size_t out_stride)
  {
    return fftw_iodim64{static_cast<std::ptrdiff_t>(size), static_cast<std::ptrdiff_t>(in_stride),
                        static_cast<std::ptrdiff_t>(out_stride)};
  };
  const fftw_iodim64 line = dimension(n, in.along, out.value_or(in).along);
  const fftw_iodim64 lines = dimension(n_lines, in.across, out.value_or(in).across);
  // Planning that measures nothing looks only at the arrays' addresses.
  Spectrum from(1);
  Spectrum to(1);
  const int sign = direction == Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD;
  const auto planner = [&](unsigned flags)
  {
    return fftw_plan_guru64_dft(1, &line, 1, &lines, as_fftw(from.data()),
                                as_fftw((out ? to : from).data()), sign, flags);
  };
  return {Kind::complex, make_plan(false, planner)};
}

void Plan::operator()(const void *in, void *out) const
{
  switch (kind)
  {
  case Kind::real_to_complex:
    return fftw_execute_dft_r2c(plan.get(), as_real(in), as_fftw(out));
  case Kind::complex_to_real:
    return fftw_execute_dft_c2r(plan.get(), as_fftw(in), as_real(out));
  case Kind::complex:
    return fftw_execute_dft(plan.get(), as_fftw(in), as_fftw(out));
  }
}

bool has_kernel(std::size_t n)
{
  return (n >= 2 && n <= 16) || n == 20 || n == 25 || n == 32 || n == 64;
}
} // namespace tgm
