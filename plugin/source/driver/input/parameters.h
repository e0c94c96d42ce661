#pragma once

#include "driver/input/assignment.h"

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

  // Throws InputError for an unknown key.
  std::string declared_key(const Assignment &assignment) const;

  // Later assignments win. Unknown keys join the mistakes that were found in reading `file`.
  void assign(const std::string &file, const std::vector<Assignment> &assignments,
              Mistakes found_so_far);
  // Gives a key the same value in other words.
  void respell(const std::string &key, const std::string &value);

  // Those of the file's syntax and keys, which a run and to_prm() raise.
  const Mistakes &mistakes() const { return mistakes_; }

  std::string text(const std::string &key) const;

  // Returns convert(text(key)), and adds the key and its origin to an InputError.
  template <typename Convert>
  auto parse(const std::string &key, const Convert &convert) const
  {
    try
    {
      return convert(text(key));
    }
    catch (const ConsequentError &)
    {
      throw;
    }
    catch (const InputError &error)
    {
      refuse(key, error.what());
    }
  }

  [[noreturn]] void refuse(const std::string &key, const std::string &cause) const;

  // "file, line 3: Section/Key"
  std::string place(const std::string &key) const;

  // Every key with its value and documentation, as a valid .prm file.
  std::string to_prm() const;

private:
  std::vector<std::string> nearest_keys(const std::string &key) const;

  std::unique_ptr<dealii::ParameterHandler> handler;
  std::vector<Declaration> declared;
  std::map<std::string, std::string> by_folded_key;
  std::map<std::string, std::string> origins;
  std::string file;
  Mistakes mistakes_;
};
} // namespace tgm
