// What any program pays for loading deal.II. The one call makes the linker keep the library.

#include <deal.II/base/multithread_info.h>

int main()
{
  return dealii::MultithreadInfo::n_cores() > 0 ? 0 : 1;
}
