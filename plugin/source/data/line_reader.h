#pragma once

#include <cstdint>
#include <fstream>
#include <optional>
#include <string>

namespace tgm
{
// Throws InputError, with the system's reason.
std::ifstream open_input(const std::string &path);

inline std::uint64_t unsigned_at(const char *bytes, std::size_t n, bool big_endian)
{
  std::uint64_t bits = 0;
  for (std::size_t k = 0; k < n; ++k)
    bits = bits << 8U | static_cast<unsigned char>(bytes[big_endian ? k : n - 1 - k]);
  return bits;
}

// The lines of a text, one at a time. UTF-16 and UTF-32 become UTF-8, other bytes are kept, and a
// byte-order mark is dropped. Lines may end in any system's way. Throws InputError.
class LineReader
{
public:
  static constexpr std::size_t longest_line = 4'000'000;

  // `name` stands for the text in messages.
  LineReader(std::istream &bytes, std::string name);

  bool next(std::string &line);

  // A reader of the same text from its start, which takes over from this one. A pipe has none.
  std::optional<LineReader> rewound();

  // Of the line that was read last, from 1.
  std::size_t number() const { return n_lines; }
  std::size_t bytes_read() const { return n_bytes; }
  const std::string &name() const { return name_; }
  // "name, line 3"
  std::string place(std::size_t line) const;

private:
  void detect_encoding();
  void decode();
  // Whether `n` bytes of text wait to be read, after reading on if they did not.
  bool has(std::size_t n);
  bool skip(std::string_view ending);

  std::istream &bytes;
  std::string name_;
  std::string raw;
  std::string text;
  std::size_t at = 0;
  std::size_t unit = 0; // the bytes in a code unit, once known
  bool big_endian = false;
  std::size_t n_lines = 0;
  std::size_t n_bytes = 0;
};
} // namespace tgm
