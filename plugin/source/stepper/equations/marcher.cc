#include "stepper/equations/marcher.h"

namespace tgm::stepper
{
namespace
{
// A Runge-Kutta scheme takes a source of any degree.
constexpr unsigned any_degree = 16;
// A moving source needs about so many backward differences for a piece of its fit, which are each
// this many shifts long.
constexpr double shifts_per_piece = 60;

constexpr const char *term_limits_step =
  "The nonlinear term limits the step, so each takes one shifted solve.";
constexpr const char *source_limits_step =
  "The source moves and the solver is iterative, so each step takes one shifted solve.";
constexpr const char *is_demanded = "AdditionalData::path demands the multistep path.";
} // namespace

Marcher::Marcher(const Components &components, const Entries &weights,
                 const StepperOptions &options, const std::unique_ptr<Propagator> &path,
                 Journal &journal)
  : course{components, options, path, journal, {components, weights, options}}
{
}

void Marcher::begin(Hooks hooks, double length, std::vector<double> times)
{
  course.length = std::abs(length);
  course.norm.begin_call(course.length);
  course.outputs = {std::move(times), std::move(hooks.observe)};
  course.add_term = std::move(hooks.add_term);
  verify = std::move(hooks.verify);
  error_ = 0;
  is_second_try = false;
  linear.begin_call();
  course.budget.begin_call(course.length);
}

void Marcher::expect(const Entries &sizes)
{
  course.norm.expect(Entries(sizes.size(), 0.), sizes);
}

void Marcher::march(SourceFitter &fitter, double t, Step step, State &y)
{
  const StepperOptions &options = course.options;
  if (options.path == Path::multistep && opens_multistep(step.size))
    return march_by_multistep(fitter, t, step, y, is_demanded);
  if (options.tolerance == 0)
    return march_in_one_step(fitter, t, step, y);
  if (course.add_term && opens_multistep(step.size))
    return march_by_multistep(fitter, t, step, y, term_limits_step);
  if (source_has_moved && fitter.has_rest() && opens_multistep(step.size))
    return march_by_multistep(fitter, t, step, y, source_limits_step);

  std::optional<double> rest_from;
  fitter.divide(
    t, step, options.tolerance, course.add_term ? any_degree : course.path->highest_degree(),
    [&](const Piece &piece)
    {
      if (!course.add_term && piece.moves() && solves_are_rough(piece) &&
          opens_multistep(step.end - piece.start))
      {
        rest_from = piece.start;
        return SourceFitter::Verdict::enough;
      }
      return cross(fitter, piece, y) ? SourceFitter::Verdict::taken : SourceFitter::Verdict::again;
    });
  source_has_moved = rest_from.has_value();
  if (rest_from)
    march_by_multistep(fitter, *rest_from, {step.end - *rest_from, step.end}, y,
                       source_limits_step);
}

// With exact solves, a basis for each piece costs no more than the steps would.
bool Marcher::solves_are_rough(const Piece &piece)
try
{
  LinearSystem *found =
    multistep_has_failed ? nullptr : course.path->system_for_many_steps(piece.step.size);
  if (found == nullptr || found->order() > 1 || found->oscillates() ||
      !found->solver().may_be_rough())
    return false;
  const bool has_shift = found->shift() * piece.step.size > 0;
  return found->solver().is_rough(has_shift ? found->shift() : piece.step.size / shifts_per_piece);
}
catch (const NoResolvent &)
{
  return false;
}

// Where the path is demanded, this throws in place of returning false. Where a solver is wrong, the
// other paths find that too, and tell of it.
bool Marcher::opens_multistep(double span)
{
  const bool is_needed = course.options.path == Path::multistep;
  if (!multistep && !multistep_has_failed)
  {
    LinearSystem *system = course.path->system_for_many_steps(span);
    if (system == nullptr)
      return false;
    try
    {
      if (system->order() == 1 && !system->oscillates())
        multistep.emplace(course, *system, span);
    }
    catch (const std::exception &error)
    {
      if (is_needed || !(dynamic_cast<const NoResolvent *>(&error) != nullptr ||
                         dynamic_cast<const NotConverged *>(&error) != nullptr))
        throw;
    }
  }
  multistep_has_failed = !multistep || !multistep->is_stable();
  if (multistep_has_failed && is_needed)
    throw InputError(
      "AdditionalData::path demands the multistep path, which is unstable for waves, "
      "and for equations of a higher order in time. Leave the path automatic.");
  if (multistep_has_failed)
    multistep.reset();
  return !multistep_has_failed;
}

void Marcher::march_by_multistep(SourceFitter &fitter, double t, Step step, State &y,
                                 const char *cause)
{
  const auto start = [&](State &state)
  {
    const Piece piece = course.add_term ? Piece{t, step, {}} : linear.fit(fitter, t, step);
    course.outputs.observe_start(t, step.size, state);
    return course.add_term ? runge_kutta.cross(fitter, piece, state)
                           : linear.cross(fitter, piece, state);
  };
  const auto work = [&]
  {
    if (course.options.tolerance == 0)
      return multistep->cross_in_one_step(fitter, t, step, y, start);
    multistep->cross(fitter, t, step, y);
    return 0.;
  };
  try
  {
    do
    {
      // The verdict on the start needs a sample of the source.
      if (Entries sample; verify && course.outputs.n_before(step.end) > 0)
        fitter.evaluate(t + step.size / 2, sample);
      if (is_second_try)
        multistep->forget();
    } while (!verified(step, true, y, work));
  }
  catch (...)
  {
    multistep->forget();
    throw;
  }
  course.journal.path = Path::multistep;
  course.journal.reason = multistep->describe(cause);
}

void Marcher::march_in_one_step(SourceFitter &fitter, double t, Step step, State &y)
{
  while (!cross(fitter, course.add_term ? Piece{t, step, {}} : linear.fit(fitter, t, step), y))
  {
  }
}

bool Marcher::cross(SourceFitter &fitter, const Piece &piece, State &y)
{
  course.outputs.observe_start(piece.start, piece.step.size, y);
  if (course.add_term)
    return verified(piece.step, false, y, [&] { return runge_kutta.cross(fitter, piece, y); });
  return linear.approves(fitter, piece, y) &&
         verified(piece.step, true, y, [&] { return linear.cross(fitter, piece, y); });
}

// Does the work, which returns its error. Returns false, with y as it was, if the equation wants a
// second try. What is observed cannot be taken back, so then the start may be verified too.
bool Marcher::verified(Step step, bool checks_start, State &y, const std::function<double()> &work)
{
  const State start = verify ? y : State();
  if (verify && checks_start && !is_second_try && course.outputs.n_before(step.end) > 0 &&
      !verify(step.size, start, start))
  {
    is_second_try = true;
    return false;
  }
  const double error = work();
  if (!std::isfinite(course.norm.total(y)))
    throw NotFinite();
  if (verify && !verify(step.size, start, y) && !is_second_try)
  {
    y = start;
    is_second_try = true;
    return false;
  }
  is_second_try = false;
  error_ += error;
  return true;
}
} // namespace tgm::stepper
