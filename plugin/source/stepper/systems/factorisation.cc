#include "stepper/systems/factorisation.h"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include <numeric>

namespace tgm::stepper
{
namespace
{
using Sparse = Eigen::SparseMatrix<double>;
using Eigen::VectorXd;

template <typename Visit>
void for_each_in_row(const SparseRows &matrix, std::size_t row, const Visit &visit)
{
  for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
    visit(matrix.columns[k], matrix.values[k]);
}

// The result's rows are sorted.
SparseRows transposed(const SparseRows &matrix)
{
  const std::size_t n = matrix.starts.size() - 1;
  SparseRows result{std::vector<std::size_t>(n + 2, 0), matrix.columns, matrix.values};
  for (const unsigned column : matrix.columns)
    ++result.starts[column + 2];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  for (std::size_t row = 0; row < n; ++row)
    for_each_in_row(matrix, row,
                    [&](unsigned column, double value)
                    {
                      const std::size_t k = result.starts[column + 1]++;
                      result.columns[k] = row;
                      result.values[k] = value;
                    });
  result.starts.pop_back();
  return result;
}

Sparse to_eigen(const SparseRows &matrix)
{
  const SparseRows columns = transposed(matrix);
  const auto n = static_cast<Eigen::Index>(columns.starts.size() - 1);
  Sparse result(n, n);
  result.resizeNonZeros(static_cast<Eigen::Index>(columns.values.size()));
  std::copy(columns.starts.begin(), columns.starts.end(), result.outerIndexPtr());
  std::copy(columns.columns.begin(), columns.columns.end(), result.innerIndexPtr());
  std::copy(columns.values.begin(), columns.values.end(), result.valuePtr());
  return result;
}

// Row by row, on one irregular vector.
bool is_symmetric(const Sparse &matrix)
{
  VectorXd probe(matrix.rows());
  for (Eigen::Index i = 0; i < probe.size(); ++i)
    probe[i] = 1 + double(i * 40503 % 65521) / 65521;
  const VectorXd difference = matrix * probe - matrix.transpose() * probe;
  return (difference.array().abs() <= 1e-13 * matrix.diagonal().array().abs()).all();
}

// Eigen's minimum degree ordering hashes a row by the sum of its indices, which overflows an int in
// a long row.
struct MinimumDegree
{
  using PermutationType = Eigen::PermutationMatrix<Eigen::Dynamic>;

  void operator()(const Sparse &matrix, PermutationType &order) const
  {
    const Eigen::SparseMatrix<float, Eigen::ColMajor, std::int64_t> pattern = matrix.cast<float>();
    Eigen::AMDOrdering<std::int64_t>::PermutationType wide;
    Eigen::AMDOrdering<std::int64_t>()(pattern, wide);
    order.indices() = wide.indices().cast<int>();
  }
};

struct Cholesky : Factorisation
{
  void solve(const Entries &b, Entries &x) const override
  {
    x.resize(b.size());
    VectorXd::Map(x.data(), factors.rows()) =
      factors.solve(VectorXd::Map(b.data(), factors.rows()));
  }

  double n_entries() const override
  {
    return 2. * double(factors.matrixL().nestedExpression().nonZeros());
  }

  Eigen::SimplicialLDLT<Sparse, Eigen::Lower, MinimumDegree> factors;
};

struct LU : Factorisation
{
  explicit LU(Sparse matrix)
  {
    // Even rows and columns let the pivots stay on the diagonal, where the ordering expects them.
    const VectorXd diagonal = matrix.diagonal().cwiseAbs();
    scales = (diagonal.array() > 0).select(diagonal.cwiseSqrt().cwiseInverse(), 0);
    const VectorXd couplings = matrix.cwiseAbs() * scales;
    scales = (diagonal.array() > 0)
               .select(scales, (couplings.array() > 0).select(couplings.cwiseInverse(), 1));
    matrix = scales.asDiagonal() * matrix * scales.asDiagonal();

    const bool is_saddle = (diagonal.array() == 0).any();
    if (is_saddle)
    {
      for (Eigen::Index i = 0; i < diagonal.size(); ++i)
        if (diagonal[i] == 0 && couplings[i] > 0)
          matrix.coeffRef(i, i) = -saddle_regularisation;
      Eigen::COLAMDOrdering<int>()(matrix, order);
    }
    else
    {
      MinimumDegree()(matrix, order);
      order = order.inverse().eval();
    }
    factors.isSymmetric(!is_saddle);
    factors.setPivotThreshold(is_saddle ? 0.1 : 0.001);
    factors.compute(Sparse(order * matrix * order.inverse()));
  }

  void solve(const Entries &b, Entries &x) const override
  {
    x.resize(b.size());
    VectorXd work = order * VectorXd(scales.cwiseProduct(VectorXd::Map(b.data(), scales.size())));
    work = order.inverse() * VectorXd(factors.solve(work));
    VectorXd::Map(x.data(), scales.size()) = scales.cwiseProduct(work);
  }

  double n_entries() const override { return double(factors.nnzL() + factors.nnzU()); }

  VectorXd scales;
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::SparseLU<Sparse, Eigen::NaturalOrdering<int>> factors;
};
} // namespace

std::unique_ptr<Factorisation> Factorisation::of(SparseRows rows,
                                                 std::unique_ptr<Factorisation> earlier)
{
  Sparse matrix = to_eigen(std::exchange(rows, {}));
  if ((matrix.diagonal().array() > 0).all() && is_symmetric(matrix))
  {
    auto *cholesky = dynamic_cast<Cholesky *>(earlier.get());
    if (cholesky == nullptr)
    {
      earlier = std::make_unique<Cholesky>();
      cholesky = static_cast<Cholesky *>(earlier.get());
      cholesky->factors.analyzePattern(matrix);
    }
    cholesky->factors.factorize(matrix);
    if (cholesky->factors.info() == Eigen::Success &&
        (cholesky->factors.vectorD().array() > 0).all())
      return earlier;
  }
  earlier.reset();
  auto lu = std::make_unique<LU>(std::move(matrix));
  // Eigen catches its own failures to allocate, and tells of them only in words.
  const std::string failure = lu->factors.lastErrorMessage();
  if (failure.find("MEMORY") != std::string::npos)
    throw std::bad_alloc();
  return failure.empty() ? std::move(lu) : nullptr;
}
} // namespace tgm::stepper
