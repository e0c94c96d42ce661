#include <tgm/grid.h>

#include <deal.II/base/job_identifier.h>

// Calls into both libraries, so that the linker keeps both.
int main()
{
  return dealii::JobIdentifier()().empty() || tgm::Axis{4, 0, 1}.spacing() != 0.25;
}
