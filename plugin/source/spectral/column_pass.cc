#include "spectral/column_pass.h"

#include "base/invariant.h"

namespace tgm
{
ColumnPass::ColumnPass(const Space &space, unsigned axis, const Axis &points,
                       const Columns &columns, const Options &options)
  : modes(space.modes[axis]), axis(axis), columns(columns), options(options)
{
  if (modes.wall)
    method.emplace<WallColumns>(modes, points, columns, options.direction, options.measure,
                                options.threads);
  else if (options.may_split && modes.size == points.points &&
           SplitColumns::suits(modes.size, columns.inner))
    method.emplace<SplitColumns>(columns.starts.size(), modes.size, columns.inner, columns.width,
                                 options.direction, options.threads);
  else
    method.emplace<ColumnTransform>(modes, points, columns, options.direction, options.measure,
                                    options.threads);
}

void ColumnPass::truncate(Complex *array, Parity parity) const
{
  ModeAxis own = modes;
  own.shifted = own.wall && is_shifted(parity, axis);
  const Range dropped = own.dropped();
  parallel_for(options.threads, columns.starts.size(), dropped.size * columns.width,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 for (std::size_t start = begin; start < end; ++start)
                 {
                   Complex *first = array + columns.offset(start, modes.size);
                   for (std::size_t row = dropped.begin; row < dropped.end(); ++row)
                     std::fill_n(first + row * columns.inner, columns.width, 0.);
                 }
               });
}

void ColumnPass::operator()(const Complex *in, Complex *out, Parity parity, Spectrum &tiles)
{
  if (options.truncate && options.direction == Direction::backward)
  {
    TGM_INVARIANT(in == out, "a truncating backward transform works in place");
    truncate(out, parity);
  }
  if (auto *walls = std::get_if<WallColumns>(&method))
    (*walls)(in, out, WallSeries::kind_of(parity, axis));
  else if (split() != nullptr)
    split()->far_stage(in, out);
  else
    std::get<ColumnTransform>(method)(in, out, tiles);
  if (options.truncate && options.direction == Direction::forward)
    truncate(out, parity);
}
} // namespace tgm
