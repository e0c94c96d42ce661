#pragma once

#include <cstddef>
#include <functional>

namespace tgm
{
// Either stores arrays one after another, or gives them back in that order. One function thus
// serves to save an object and to restore it.
class Archive
{
public:
  virtual ~Archive() = default;

  template <typename Vector>
  void operator()(Vector &vector)
  {
    constexpr std::size_t each = sizeof(typename Vector::value_type);
    transfer(vector.size() * each,
             [&](std::size_t bytes) -> void *
             {
               vector.resize((bytes + each - 1) / each);
               return vector.data();
             });
  }

private:
  // place(n) makes the array n bytes long, and returns where they are.
  virtual void transfer(std::size_t bytes, const std::function<void *(std::size_t)> &place) = 0;
};
} // namespace tgm
