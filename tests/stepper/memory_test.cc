// A factorisation under a limit on the job's memory.

#include "test_system.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/numerics/matrix_creator.h>

#include <sys/resource.h>

#include <fstream>

namespace tgm::testing
{
namespace
{
// While it lives, the process can get this many more bytes.
class MemoryLimit
{
public:
  explicit MemoryLimit(double bytes)
  {
    getrlimit(RLIMIT_DATA, &saved);
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word && word != "VmData:";)
    {
    }
    double kilobytes = 0;
    status >> kilobytes;
    const rlimit lowered{static_cast<rlim_t>(1024 * kilobytes + bytes), saved.rlim_max};
    setrlimit(RLIMIT_DATA, &lowered);
  }

  ~MemoryLimit() { setrlimit(RLIMIT_DATA, &saved); }

private:
  rlimit saved{};
};

TEST(Memory, FactorisationThatExceedsTheJobsLimitIsNotBegun)
{
#if defined(__SANITIZE_ADDRESS__) || !defined(__linux__)
  GTEST_SKIP() << "It needs Linux's limits, and the plain allocator.";
#endif
  dealii::Triangulation<3> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 26);
  dealii::GridTools::distort_random(0.1, mesh);
  dealii::DoFHandler<3> dof_handler(mesh);
  dof_handler.distribute_dofs(dealii::FE_Q<3>(1));
  dealii::DynamicSparsityPattern couplings(dof_handler.n_dofs());
  dealii::DoFTools::make_sparsity_pattern(dof_handler, couplings);
  dealii::SparsityPattern pattern;
  pattern.copy_from(couplings);
  dealii::SparseMatrix<double> mass(pattern);
  dealii::MatrixCreator::create_mass_matrix(dof_handler, dealii::QGauss<3>(2), mass);
  dealii::AffineConstraints<double> none;
  none.close();
  std::vector<Vector> y(1, Vector(dof_handler.n_dofs()));
  y[0] = 1;

  // The factors would take about 100 MB. The equation is y' = -y.
  const MemoryLimit limit(80e6);
  Stepper<Vector> demanding(on_path(Path::rational));
  demanding.reinit_matrices(dof_handler, none, {&mass, &mass}, y[0]);
  expect_error("would not fit into the memory", [&] { demanding.evolve_one_time_step(0, 1, y); });
  demanding.set_shifted_solver([](double /*tau*/, const Vector &b) { return b; });
  demanding.reinit_matrices(dof_handler, none, {&mass, &mass}, y[0]);
  demanding.evolve_one_time_step(0, 1, y);
  EXPECT_NEAR(y[0].mean_value(), std::exp(-1), 1e-9);
}
} // namespace
} // namespace tgm::testing
