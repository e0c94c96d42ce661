#pragma once

#include "driver/assignment.h"

#include <tgm/exceptions.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace dealii
{
class ParameterHandler;
}

namespace tgm
{
// An InputError whose message already names the key.
class ParameterError : public InputError
{
public:
  using InputError::InputError;
};

// By the form that the file's extension names.
std::vector<Assignment> read_assignments(const std::string &path);

// The keys of a run, named "Section/Key", with their values and where each was set.
class Parameters
{
public:
  struct Declaration
  {
    std::string key;
    std::string default_value;
    std::string documentation;
  };

  Parameters();
  ~Parameters();

  void declare(const std::string &key, const std::string &default_value,
               const std::string &documentation);
  const std::vector<Declaration> &declarations() const { return declared; }

  // These three throw InputError for an unknown key.
  std::string declared_key(const Assignment &assignment) const;
  void assign_file(const std::string &path, const std::vector<Assignment> &assignments);
  void assign(const Assignment &assignment);

  std::string text(const std::string &key) const;

  // Returns convert(text(key)), and adds the key and its origin to an InputError.
  template <typename Convert>
  auto parse(const std::string &key, const Convert &convert) const
  {
    try
    {
      return convert(text(key));
    }
    catch (const InputError &error)
    {
      refuse(key, error.what());
    }
  }

  [[noreturn]] void refuse(const std::string &key, const std::string &cause) const;

  // Every key with its value and documentation, as a valid .prm file.
  std::string to_prm() const;

private:
  std::unique_ptr<dealii::ParameterHandler> handler;
  std::vector<Declaration> declared;
  std::map<std::string, std::string> origins;
  std::string file;
};
} // namespace tgm
