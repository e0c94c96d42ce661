#pragma once

#include "base/array.h"

#include <tgm/detail/export.h>

#include <memory>
#include <optional>
#include <string>

struct fftw_plan_s;

namespace tgm
{
enum class Direction
{
  forward,
  backward
};

// An FFTW plan, which runs on any arrays of its shape that are aligned to 16 bytes. Plans may be
// made and run from any thread. With `measure`, FFTW times candidates, and what it learns is kept
// in the user's cache directory. Where it could not be kept, nothing is measured.
class Plan
{
public:
  Plan() = default;

  // One line of n real values, to or from its n/2 + 1 coefficients. Backward destroys its input.
  static Plan real_line(std::size_t n, Direction direction, bool measure);

  // One line of n complex values, out of place. It keeps its input.
  static Plan complex_line(std::size_t n, Direction direction, bool measure);

  void operator()(const void *in, void *out) const;

private:
  enum class Kind
  {
    real_to_complex,
    complex_to_real,
    complex
  };
  Plan(Kind kind, fftw_plan_s *plan);

  Kind kind = Kind::complex;
  std::shared_ptr<fftw_plan_s> plan;
};

// What the plans of this thread are made from. Plans decide how transforms round.
TGM_EXPORT std::string known_plans();

// While it lives, this thread's plans are the given ones or else estimated, and the cache is left
// alone. It does nothing with none, or with those of another FFTW or another kind of processor.
class TGM_EXPORT KeptPlans
{
public:
  explicit KeptPlans(std::string plans);
  KeptPlans(const KeptPlans &) = delete;
  KeptPlans &operator=(const KeptPlans &) = delete;
  ~KeptPlans();

private:
  std::string plans;
  const std::string *outer;
};
} // namespace tgm
