#include "evaluation/link_averages.h"

#include <numeric>

namespace tgm
{
namespace
{
double total_of(const PointWeights &weights)
{
  return std::accumulate(weights.begin(), weights.end(), 0.,
                         [](double sum, const auto &entry) { return sum + entry.second; });
}

PointWeights divided(PointWeights weights, double divisor)
{
  for (auto &entry : weights)
    entry.second /= divisor;
  return weights;
}

// The nodes along an axis, as pieces of its links. A node that lies on a point makes two pieces.
class Links
{
public:
  Links(const FineValues &fine, unsigned a, const Axis &axis, const Communicator &ranks)
    : a(a), ranks(ranks), fine_grid(fine.slab.grid), points(fine.with_axis(a, axis, ranks)),
      pieces_from(axis.points), pieces_to(axis.points)
  {
    constexpr double rounding = 1e-9;
    const double first = axis.coordinate(0);
    const double start = (axis.lower - first) / axis.spacing();
    const double end = (axis.upper - first) / axis.spacing();
    std::map<long, PointWeights> nodes_of_link;
    for (std::size_t node = 0; node < fine_grid.axis(a).points; ++node)
    {
      const double place = (fine.slab.coordinate(a, node) - first) / axis.spacing();
      std::vector<double> sides;
      for (const double side : {place - rounding, place + rounding})
        if (is_periodic(axis) || (side > start && side < end))
          sides.push_back(std::floor(side));
      sides.erase(std::unique(sides.begin(), sides.end()), sides.end());
      for (const double link : sides)
        nodes_of_link[std::lround(link)].emplace_back(node, fine.slab.weight(a, node) /
                                                              static_cast<double>(sides.size()));
    }
    const auto n = static_cast<long>(axis.points);
    if (is_periodic(axis))
    {
      PointWeights &last = nodes_of_link[n - 1];
      last.insert(last.end(), nodes_of_link[-1].begin(), nodes_of_link[-1].end());
      nodes_of_link.erase(-1);
    }
    for (const auto &[link, nodes] : nodes_of_link)
      add_link(link, is_periodic(axis) ? (link + 1) % n : link + 1, nodes);
  }

  // The last point, if it lies on a wall, takes the link before it.
  FineValues means(const FineValues &fine) const
  {
    const auto over_link = [&](std::size_t j)
    {
      const PointWeights &pieces = pieces_from[j].empty() ? pieces_to[j] : pieces_from[j];
      return divided(pieces, total_of(pieces));
    };
    return {points, fine.width,
            along(at_pieces(fine), piece_grid(), points.grid, fine.width, over_link)};
  }

  // For each piece.
  Array<double> far_shares(const FineValues &conductance) const
  {
    Array<double> resistances = at_pieces(conductance);
    invert(resistances);
    const auto sum_up = [&](bool is_whole)
    {
      const auto within_link = [&](std::size_t k)
      {
        PointWeights weights = links[pieces[k].link];
        for (auto &[other, weight] : weights)
          weight *= is_whole || other < k ? 1 : other == k ? 0.5 : 0;
        return weights;
      };
      return along(resistances, piece_grid(), piece_grid(), 1, within_link);
    };
    Array<double> shares = sum_up(false);
    const Array<double> wholes = sum_up(true);
    for (std::size_t k = 0; k < shares.size(); ++k)
      shares[k] /= wholes[k];
    return shares;
  }

  // Each point's part, over the length of its cell.
  FineValues shared(const FineValues &fine, const Array<double> &far_shares) const
  {
    const auto part_of = [&](bool is_far)
    {
      Array<double> values = at_pieces(fine);
      for (std::size_t k = 0; k < values.size(); ++k)
        values[k] *= is_far ? far_shares[k / fine.width] : 1 - far_shares[k / fine.width];
      const auto over_cell = [&](std::size_t j)
      {
        const double cell = (total_of(pieces_from[j]) + total_of(pieces_to[j])) / 2;
        return divided(is_far ? pieces_to[j] : pieces_from[j], cell);
      };
      return along(values, piece_grid(), points.grid, fine.width, over_cell);
    };
    Array<double> sum = part_of(false);
    const Array<double> far = part_of(true);
    for (std::size_t k = 0; k < sum.size(); ++k)
      sum[k] += far[k];
    return {points, fine.width, std::move(sum)};
  }

private:
  struct Piece
  {
    std::size_t node;
    std::size_t link;
  };

  // Beside an open side, one of its ends is no point.
  void add_link(long from, long to, const PointWeights &nodes)
  {
    PointWeights own;
    for (const auto &[node, length] : nodes)
    {
      own.emplace_back(pieces.size(), length);
      pieces.push_back({node, links.size()});
    }
    links.push_back(own);
    if (from >= 0)
      pieces_from[from] = own;
    if (to < static_cast<long>(pieces_to.size()))
      pieces_to[to] = own;
  }

  Grid piece_grid() const
  {
    std::vector<Axis> axes;
    for (unsigned b = 0; b < fine_grid.dimension(); ++b)
      axes.push_back(b == a ? Axis{pieces.size()} : fine_grid.axis(b));
    return Grid(axes);
  }

  Array<double> along(const Array<double> &values, const Grid &from, const Grid &to, unsigned width,
                      const std::function<PointWeights(std::size_t)> &sources) const
  {
    return resampled(values, from, to, width, ranks,
                     [&](unsigned b, std::size_t j) {
                       return b == a ? sources(j) : PointWeights{{j, 1}};
                     });
  }

  Array<double> at_pieces(const FineValues &fine) const
  {
    return along(fine.values, fine_grid, piece_grid(), fine.width,
                 [&](std::size_t k) {
                   return PointWeights{{pieces[k].node, 1}};
                 });
  }

  unsigned a;
  Communicator ranks;
  Grid fine_grid;
  Slab points;
  std::vector<Piece> pieces;
  // The pieces, with their lengths: of each link, and of those that start and end at each point.
  std::vector<PointWeights> links, pieces_from, pieces_to;
};

FineValues reciprocal(FineValues fine)
{
  invert(fine.values);
  return fine;
}
} // namespace

void average_over_links(unsigned a, const Axis &axis, FineValues &fine, FineValues &conductance,
                        const Communicator &ranks)
{
  const Links links(fine, a, axis, ranks);
  fine = links.means(fine);
  conductance = reciprocal(links.means(reciprocal(conductance)));
}

void share_among_points(unsigned a, const Axis &axis, FineValues &fine, FineValues &conductance,
                        const Communicator &ranks)
{
  const Links links(fine, a, axis, ranks);
  const Array<double> far_shares = links.far_shares(conductance);
  fine = links.shared(fine, far_shares);
  conductance = links.shared(conductance, far_shares);
}
} // namespace tgm
