#include "spectral/plan.h"

#include <tgm/exceptions.h>

#include <fcntl.h>
#include <fftw3.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>
#include <functional>
#include <mutex>
#include <thread>

#ifdef TGM_HAVE_FFTW_THREADS
// FFTW exports it for its library of threads, but does not declare it.
extern "C" void fftw_set_planner_hooks(void (*before)(), void (*after)());
#endif

namespace tgm
{
namespace
{
using Planner = std::function<fftw_plan(unsigned flags)>;

constexpr unsigned known_only = FFTW_MEASURE | FFTW_WISDOM_ONLY;

std::recursive_mutex planner_mutex;
// Those of the innermost KeptPlans, if any.
thread_local const std::string *kept_plans = nullptr;

#ifdef TGM_HAVE_FFTW_THREADS
// The host application may plan on its other threads, so from the moment that this library is
// loaded all planning takes our lock. FFTW's own would not cover the import and export of wisdom.
const struct SharedLock
{
  SharedLock() noexcept
  {
    fftw_set_planner_hooks([] { planner_mutex.lock(); }, [] { planner_mutex.unlock(); });
  }
  ~SharedLock() { fftw_make_planner_thread_safe(); }
} shared_lock;

// The host may have asked for threaded plans.
class SerialPlanner
{
public:
  SerialPlanner()
  {
    if (host_threads > 1)
      fftw_plan_with_nthreads(1);
  }

  ~SerialPlanner()
  {
    if (host_threads > 1)
      fftw_plan_with_nthreads(host_threads);
  }

private:
  int host_threads = fftw_planner_nthreads();
};
#endif

std::string wisdom_of_process()
{
  std::string wisdom;
  fftw_export_wisdom([](char c, void *text) { static_cast<std::string *>(text)->push_back(c); },
                     &wisdom);
  return wisdom;
}

// FFTW has one wisdom for the process, and of two plans for one transform it keeps the first. So
// other wisdom takes the place of all, for as long as this lives. The planner must be locked.
class BorrowedWisdom
{
public:
  explicit BorrowedWisdom(const std::string &wisdom) : is_valid(replace_by(wisdom)) {}
  BorrowedWisdom(const BorrowedWisdom &) = delete;
  BorrowedWisdom &operator=(const BorrowedWisdom &) = delete;
  ~BorrowedWisdom() { replace_by(displaced); }

  const std::string displaced = wisdom_of_process();
  const bool is_valid;

private:
  static bool replace_by(const std::string &wisdom)
  {
    fftw_forget_wisdom();
    return fftw_import_wisdom_from_string(wisdom.c_str()) != 0;
  }
};

std::filesystem::path cache_directory()
{
  const char *cache = std::getenv("XDG_CACHE_HOME");
  const char *home = std::getenv("HOME");
  if (cache != nullptr && *cache != 0)
    return std::filesystem::path(cache) / "tgm";
  return home != nullptr && *home != 0 ? std::filesystem::path(home) / ".cache/tgm" : "";
}

// FFTW takes only wisdom with its own signature, which depends on the processor and on whether the
// host has set up threads or MPI. So each signature has a file.
std::string wisdom_name()
{
  const std::string wisdom = wisdom_of_process();
  return "fftw-wisdom-" + wisdom.substr(wisdom.find("#x") + 2, 8);
}

void store_wisdom(const std::string &file)
{
  fftw_import_wisdom_from_filename(file.c_str());
  std::string temporary = file + ".XXXXXX";
  const int descriptor = mkstemp(temporary.data());
  if (descriptor < 0)
    return;
  close(descriptor);
  if (fftw_export_wisdom_to_filename(temporary.c_str()) == 0 ||
      std::rename(temporary.c_str(), file.c_str()) != 0)
    unlink(temporary.c_str());
}

// Null if the plan is not in the cache and cannot be put there: timings vary, and runs would too.
fftw_plan cached_plan(const Planner &planner)
{
  const std::filesystem::path directory = cache_directory();
  if (directory.empty())
    return nullptr;
  const std::string file = directory / wisdom_name();
  std::error_code ignored;
  std::filesystem::create_directories(directory, ignored);
  const int lock = open((directory / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  // Processes take turns, so that they agree on a plan. But the one in front may be suspended.
  static int naps_left = 150;
  fftw_plan plan = nullptr;
  for (bool waits = true; waits && plan == nullptr;)
  {
    waits = flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK && naps_left-- > 0;
    fftw_import_wisdom_from_filename(file.c_str());
    plan = planner(known_only);
    if (waits && plan == nullptr)
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  if (lock < 0)
    return plan;
  if (plan == nullptr)
  {
    plan = planner(FFTW_MEASURE);
    store_wisdom(file);
  }
  close(lock);
  return plan;
}

// Null if there is none to be had.
fftw_plan measured_plan(const Planner &planner)
{
  if (kept_plans != nullptr)
  {
    const BorrowedWisdom wisdom(*kept_plans);
    return planner(known_only);
  }
  fftw_plan known = planner(known_only);
  return known != nullptr ? known : cached_plan(planner);
}

fftw_plan make_plan(bool measure, const Planner &planner)
{
  const std::lock_guard lock(planner_mutex);
#ifdef TGM_HAVE_FFTW_THREADS
  const SerialPlanner serial;
#endif
  fftw_plan plan = measure ? measured_plan(planner) : nullptr;
  // Wisdom does not serve a request to conserve memory. So an estimated plan, and its rounding, do
  // not depend on what other runs have measured.
  if (plan == nullptr)
    plan = planner(FFTW_ESTIMATE | FFTW_CONSERVE_MEMORY);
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

std::string known_plans()
{
  const std::lock_guard lock(planner_mutex);
  return kept_plans != nullptr ? *kept_plans : wisdom_of_process();
}

KeptPlans::KeptPlans(std::string given) : plans(std::move(given)), outer(kept_plans)
{
  const std::lock_guard lock(planner_mutex);
  if (!plans.empty() && BorrowedWisdom(plans).is_valid)
    kept_plans = &plans;
}

KeptPlans::~KeptPlans()
{
  kept_plans = outer;
}
} // namespace tgm
