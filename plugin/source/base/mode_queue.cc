#include "base/mode_queue.h"

namespace tgm
{
bool ModeQueue::pays(const Strips &strips)
{
  constexpr std::size_t least_entries = 2048;
  return strips.size() >= least_entries && strips.n_pieces() > 1;
}

void ModeQueue::run_on(Range pieces, Range of_jobs) const
{
  std::size_t cost = 0;
  for (std::size_t j = of_jobs.begin; j < of_jobs.end(); ++j)
    cost += jobs[j].cost;
  const bool fetches_ahead = strips.outgrows_cache();
  const std::size_t n_pieces = strips.n_pieces();
  const auto run_jobs = [&](std::size_t number, unsigned worker)
  {
    Piece piece = strips.piece(number);
    std::array<Lookahead::Span, most_arrays> spans;
    Lookahead ahead{{}, spans.data(), spans.data() + arrays.size()};
    if (fetches_ahead && number + 1 < n_pieces)
    {
      const Range coming = strips.piece(number + 1).entries;
      for (std::size_t k = 0; k < arrays.size(); ++k)
        spans[k] = span_of(arrays[k] + coming.begin, coming.size);
      piece.ahead = &ahead;
    }
    for (std::size_t j = of_jobs.begin; j < of_jobs.end(); ++j)
      jobs[j].on_piece(jobs[j].body, piece, worker);
  };
  if (of_jobs.size > 0)
    for_each_piece(strips, pieces, threads, cost, run_jobs);
}

void ModeQueue::expect(const Complex *spectrum)
{
  if (arrays.size() < most_arrays &&
      std::find(arrays.begin(), arrays.end(), spectrum) == arrays.end())
    arrays.push_back(spectrum);
}

void ModeQueue::run()
{
  if (std::none_of(jobs.begin(), jobs.end(), [](const Job &job) { return job.on_strip; }))
    run_on({0, strips.n_pieces()}, {0, jobs.size()});
  else
    for (std::size_t strip = 0; strip < strips.n_strips(); ++strip)
    {
      std::size_t first = 0;
      for (std::size_t j = 0; j < jobs.size(); ++j)
        if (jobs[j].on_strip != nullptr)
        {
          run_on(strips.pieces_of(strip), {first, j - first});
          jobs[j].on_strip(jobs[j].body, strips.strip(strip));
          first = j + 1;
        }
      run_on(strips.pieces_of(strip), {first, jobs.size() - first});
    }
  clear();
}

void ModeQueue::clear()
{
  jobs.clear();
  arrays.clear();
  memory.release();
}
} // namespace tgm
