#include "data/line_reader.h"

#include "base/characters.h"
#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

namespace tgm
{
namespace
{
using namespace std::string_view_literals;

struct ByteOrderMark
{
  std::string_view bytes;
  std::size_t unit;
  bool big_endian;
};

constexpr std::array<ByteOrderMark, 5> marks = {{{"\xEF\xBB\xBF"sv, 1, false},
                                                 {"\xFF\xFE\0\0"sv, 4, false},
                                                 {"\0\0\xFE\xFF"sv, 4, true},
                                                 {"\xFF\xFE"sv, 2, false},
                                                 {"\xFE\xFF"sv, 2, true}}};

constexpr std::array<std::pair<std::string_view, const char *>, 6> other_formats = {
  {{"PK\3\4", "a spreadsheet or ZIP archive"},
   {"\xD0\xCF\x11\xE0", "a spreadsheet or other office document"},
   {"\x93NUMPY", "a NumPy array"},
   {"\x1F\x8B", "compressed"},
   {"{\\rtf", "rich text"},
   {"\x89HDF", "HDF5"}}};

[[noreturn]] void refuse_unreadable(const std::string &path)
{
  throw InputError("Cannot read " + quote(path) + ": " + std::strerror(errno) + ".");
}
} // namespace

std::ifstream open_input(const std::string &path)
{
  std::ifstream file(path, std::ios::binary);
  if (!file)
    refuse_unreadable(path);
  return file;
}

LineReader::LineReader(std::istream &bytes, std::string name) : bytes(bytes), name_(std::move(name))
{
}

std::optional<LineReader> LineReader::rewound()
{
  bytes.clear();
  if (!bytes.seekg(0))
    return {};
  return LineReader(bytes, name_);
}

std::string LineReader::place(std::size_t line) const
{
  return name_ + ", line " + std::to_string(line);
}

void LineReader::detect_encoding()
{
  for (const auto &[signature, kind] : other_formats)
    if (raw.compare(0, signature.size(), signature) == 0)
      throw InputError(quote(name_) + " is " + kind + ", not a plain text file.");
  for (const ByteOrderMark &mark : marks)
    if (raw.compare(0, mark.bytes.size(), mark.bytes) == 0)
    {
      raw.erase(0, mark.bytes.size());
      unit = mark.unit;
      big_endian = mark.big_endian;
      return;
    }
  // Without a mark, UTF-16 shows in the zeros that fill every other byte of its ASCII characters.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t k = 0; k < raw.size(); ++k)
    zeros[k % 2] += raw[k] == '\0' ? 1 : 0;
  big_endian = zeros[0] > zeros[1];
  unit = 4 * std::max(zeros[0], zeros[1]) > raw.size() ? 2 : 1;
}

void LineReader::decode()
{
  const auto unit_at = [&](std::size_t k) { return unsigned_at(&raw[k], unit, big_endian); };
  std::size_t done = 0;
  if (unit == 1)
    text.append(raw, 0, done = raw.size());
  for (; done + unit <= raw.size(); done += unit)
  {
    char32_t character = unit_at(done);
    if (unit == 2 && character >> 10U == 0x36) // the first half of a surrogate pair
    {
      if (done + 4 > raw.size())
        break;
      if (const char32_t second = unit_at(done + 2); second >> 10U == 0x37)
      {
        character = 0x10000 + ((character & 0x3FFU) << 10U | (second & 0x3FFU));
        done += 2;
      }
    }
    append_character(text, character);
  }
  raw.erase(0, done);
}

bool LineReader::has(std::size_t n)
{
  constexpr std::size_t block = 1 << 13;
  while (text.size() - at < n && !bytes.eof())
  {
    text.erase(0, at);
    at = 0;
    const std::size_t kept = raw.size();
    raw.resize(kept + block);
    bytes.read(&raw[kept], block);
    if (!bytes && !bytes.eof())
      refuse_unreadable(name_);
    raw.resize(kept + bytes.gcount());
    n_bytes += bytes.gcount();
    if (unit == 0)
      detect_encoding();
    decode();
    if (bytes.eof() && !raw.empty())
      throw InputError(quote(name_) + " ends in the middle of a character. Save it as UTF-8.");
  }
  return text.size() - at >= n;
}

bool LineReader::skip(std::string_view ending)
{
  const bool found = has(ending.size()) && text.compare(at, ending.size(), ending) == 0;
  at += found ? ending.size() : 0;
  return found;
}

bool LineReader::next(std::string &line)
{
  line.clear();
  if (!has(1))
    return false;
  ++n_lines;
  const auto is_special = [](char c)
  { return c == '\n' || c == '\r' || c == '\0' || c == '\x1A' || c == '\xE2'; };
  while (has(1))
  {
    const std::size_t stop = std::find_if(text.begin() + at, text.end(), is_special) - text.begin();
    line.append(text, at, stop - at);
    at = stop;
    if (line.size() > longest_line)
      throw InputError(place(n_lines) + ": The line is longer than the limit of 4 MB.");
    if (at == text.size())
      continue;
    if (text[at] == '\0')
      throw InputError(quote(name_) + " is not a text file: line " + std::to_string(n_lines) +
                       " holds a zero byte.");
    // \r\r\n is what a Windows program writes when it adds the \r itself.
    for (const std::string_view ending : {"\n", "\r\n", "\r\r\n", "\r", "\u2028", "\u2029"})
      if (skip(ending))
        return true;
    // DOS ends a file with Ctrl-Z.
    if (text[at] != '\x1A' || has(2))
      line += text[at];
    ++at;
  }
  return true;
}
} // namespace tgm
