#include "krylov/subspace.h"

#include "krylov/exponential.h"

#include <Eigen/Cholesky>

namespace tgm::krylov
{
namespace
{
using Eigen::MatrixXd;
using Eigen::VectorXd;

// A sketched norm is off by about 1 / sqrt(2 n_buckets).
constexpr unsigned n_buckets = 256;
// A new vector is nearly orthogonal to the others by itself. It is made so only if its new part is
// smaller than its coordinates by this factor, since that takes a pass over the basis.
constexpr double most_overlap = 8;
// A vector of which less is left lies in the basis.
constexpr double least_new_part = 1e-14;
// Rows of the basis that stay in the cache together.
constexpr Eigen::Index rows_in_cache = 256;

Entries to_entries(const VectorXd &vector)
{
  return {vector.begin(), vector.end()};
}

void append_column(MatrixXd &matrix, const VectorXd &column)
{
  matrix.conservativeResize(column.size(), matrix.cols() + 1);
  matrix.rightCols(1) = column;
}

void append_symmetric(MatrixXd &matrix, const VectorXd &column)
{
  matrix.conservativeResize(column.size(), column.size());
  matrix.rightCols(1) = column;
  matrix.bottomRows(1) = column.transpose();
}
} // namespace

Subspace::Subspace(Pencil given) : pencil_(std::move(given))
{
  const Components &components = pencil_.components;
  std::mt19937_64 generator(components.communicator().rank());
  for (std::size_t i = 0; i < components.n_entries(); ++i)
  {
    const unsigned component = components.of_entries()[i];
    const bool is_free = component < components.n_components();
    const std::uint64_t bits = generator();
    buckets.push_back(is_free ? component * n_buckets + bits % n_buckets : 0);
    const double root = is_free ? std::sqrt(pencil_.masses[i]) : 1;
    signed_roots.push_back(bits / n_buckets % 2 == 0 ? root : -root);
  }
  sketched = sketched_mass = sketched_stiffness =
    MatrixXd(components.n_components() * n_buckets, 0);
}

VectorXd Subspace::sketch(const Entries &values, bool is_load) const
{
  VectorXd sums = VectorXd::Zero(sketched.rows());
  for (std::size_t i = 0; i < values.size(); ++i)
    sums[buckets[i]] += is_load ? values[i] / signed_roots[i] : values[i] * signed_roots[i];
  pencil_.components.communicator().sum(sums.data(), sums.size());
  return sums;
}

Eigen::ArrayXXd Subspace::norms(const MatrixXd &sketches) const
{
  Eigen::ArrayXXd found(pencil_.components.n_components(), sketches.cols());
  for (Eigen::Index c = 0; c < found.rows(); ++c)
    found.row(c) = sketches.middleRows(c * n_buckets, n_buckets).colwise().norm();
  return found;
}

void Subspace::rescale(MatrixXd &sketches, const Eigen::ArrayXd &factors) const
{
  for (Eigen::Index c = 0; c < pencil_.components.n_components(); ++c)
    sketches.middleRows(c * n_buckets, n_buckets) *= factors[c];
}

std::vector<const double *> Subspace::pointers(Eigen::Index first) const
{
  std::vector<const double *> found;
  for (std::size_t k = first; k < vectors.size(); ++k)
    found.push_back(vectors[k].data());
  return found;
}

bool Subspace::add(Entries vector)
{
  const Components &components = pencil_.components;
  const Eigen::Index m = size();
  const Eigen::LLT<MatrixXd> gram(mass);
  Entries with_mass;
  Entries with_stiffness;
  for (double left = 1; left > least_new_part;)
  {
    const double size = components.norm(vector);
    if (!std::isfinite(size))
      throw NotFinite();
    if (!std::isnormal(size))
      return false;
    pencil_.mass(vector, with_mass);
    pencil_.stiffness(vector, with_stiffness);
    std::vector<const double *> all = pointers();
    all.push_back(vector.data());
    Entries sums = dots_with_pair(with_mass, with_stiffness, all);
    components.communicator().sum(sums.data(), sums.size());
    const auto both = Eigen::Matrix2Xd::Map(sums.data(), 2, m + 1);
    const double square = both(0, m);
    if (!(square > 0))
      return false;

    const VectorXd overlaps = both.row(0).head(m).transpose();
    const VectorXd coordinates = m > 0 ? VectorXd(gram.solve(overlaps)) : overlaps;
    const double new_square = square - coordinates.dot(overlaps);
    if (coordinates.squaredNorm() < most_overlap * most_overlap * new_square)
    {
      const double unit = 1 / std::sqrt(square);
      VectorXd scales = VectorXd::Constant(m + 1, unit);
      scales[m] *= unit;
      append_symmetric(mass, both.row(0).transpose().cwiseProduct(scales));
      append_symmetric(stiffness, both.row(1).transpose().cwiseProduct(scales));
      append_column(sketched, unit * sketch(vector, false));
      append_column(sketched_mass, unit * sketch(with_mass, true));
      append_column(sketched_stiffness, unit * sketch(with_stiffness, true));
      krylov::rescale(vector, unit);
      vectors.push_back(std::move(vector));
      return true;
    }
    add_combination(vector, to_entries(-coordinates), pointers());
    left *= components.norm(vector) / size;
  }
  return false;
}

void Subspace::restrict_to(const MatrixXd &columns)
{
  const auto n = static_cast<Eigen::Index>(pencil_.components.n_entries());
  MatrixXd block;
  for (Eigen::Index first = 0; first < n; first += rows_in_cache)
  {
    const Eigen::Index n_rows = std::min(rows_in_cache, n - first);
    block.resize(n_rows, size());
    for (Eigen::Index k = 0; k < size(); ++k)
      block.col(k) = VectorXd::Map(&vectors[k][first], n_rows);
    block = block * columns;
    for (Eigen::Index k = 0; k < columns.cols(); ++k)
      VectorXd::Map(&vectors[k][first], n_rows) = block.col(k);
  }
  vectors.resize(columns.cols());
  for (MatrixXd *matrix : {&mass, &stiffness, &sketched, &sketched_mass, &sketched_stiffness})
    *matrix = *matrix * columns;
  for (MatrixXd *matrix : {&mass, &stiffness})
    *matrix = MatrixXd(columns.transpose()) * *matrix;
}

Entries Subspace::combine(const VectorXd &a) const
{
  Entries sum(pencil_.components.n_entries(), 0.);
  add_combination(sum, to_entries(a), pointers());
  return sum;
}

Entries Subspace::load_of(const VectorXd &a, const VectorXd &b) const
{
  Entries of_a(pencil_.components.n_entries(), 0.);
  if (size() == 0)
    return of_a;
  Entries of_b = of_a;
  add_combinations(of_a, to_entries(a), of_b, to_entries(b), pointers());
  Entries load;
  pencil_.mass(of_a, load);
  pencil_.stiffness(of_b, of_a);
  add_scaled(load, 1, of_a);
  return load;
}

VectorXd Subspace::project(const Entries &load, Eigen::Index first) const
{
  Entries sums = weighted_dots({}, load, pointers(first));
  pencil_.components.communicator().sum(sums.data(), sums.size());
  return VectorXd::Map(sums.data(), size() - first);
}

VectorXd Subspace::coordinates_of(const Entries &y) const
{
  if (size() == 0)
    return {};
  Entries with_mass;
  pencil_.mass(y, with_mass);
  return mass.llt().solve(project(with_mass));
}
} // namespace tgm::krylov
