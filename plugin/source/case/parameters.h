#pragma once

#include "case/assignment.h"
#include "host/host.h"
#include "model/finding.h"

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

  void declare(const std::string &key, const std::string &default_value,
               const std::string &documentation);
  const std::vector<Declaration> &declarations() const { return declared; }

  // Throws InputError for an unknown key.
  std::string declared_key(const Assignment &assignment) const;

  // Later assignments win. Unknown keys join the mistakes that were found in reading `file`.
  void assign(const std::string &file, const std::vector<Assignment> &assignments,
              Mistakes found_so_far, Host &host);
  // Gives a key the same value in other words, or the one that its default stands for.
  void respell(const std::string &key, const std::string &value);

  // The mistakes in the file's syntax and keys, which a run and prm_text() raise.
  const Mistakes &mistakes() const { return mistakes_; }

  bool is_set(const std::string &key) const { return origins.count(key) > 0; }
  // "file, line 3", for a key that is set.
  const std::string &origin(const std::string &key) const { return origins.at(key); }
  const std::string &text(const std::string &key) const { return lexed(key); }
  const Text &lexed(const std::string &key) const { return values.at(key); }

  // Returns convert(lexed(key)), and adds to an InputError the key at fault and its origin.
  template <typename Convert>
  auto parse(const std::string &key, const Convert &convert) const
  {
    try
    {
      return convert(lexed(key));
    }
    catch (const ConsequentError &)
    {
      throw;
    }
    catch (const ProblemError &error)
    {
      refuse(error.part.key, error.text);
    }
    catch (const InputError &error)
    {
      refuse(key, error.what());
    }
  }

  [[noreturn]] void refuse(const std::string &key, const std::string &cause) const;

  // "file, line 3: Section/Key"
  std::string place(const std::string &key) const;
  std::string message(const Finding &finding) const
  {
    return place(finding.part.key) + ": " + finding.text;
  }

private:
  std::vector<std::string> nearest_keys(const std::string &key) const;

  std::vector<Declaration> declared;
  std::map<std::string, std::string> by_folded_key;
  std::map<std::string, Text> values;
  std::map<std::string, std::string> origins;
  std::string file;
  Mistakes mistakes_;
};

// Every key with its value and documentation, as a .prm file that deal.II can read too.
std::string prm_text(const Parameters &parameters);
} // namespace tgm
