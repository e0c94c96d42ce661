#include "driver/text_file.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <cerrno>
#include <cstring>
#include <fstream>

namespace tgm
{
namespace
{
std::string read_bytes(const std::string &path)
{
  constexpr std::size_t largest = 16 << 20;
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::string block(1 << 16, '\0');
  while (file && bytes.size() <= largest)
  {
    file.read(block.data(), static_cast<std::streamsize>(block.size()));
    bytes.append(block, 0, file.gcount());
  }
  if (bytes.size() > largest)
    throw InputError(quote(path) + " is too large to be a parameter file.");
  if (!file.eof())
    throw InputError("Cannot read " + quote(path) + ": " + std::strerror(errno) + ".");
  return bytes;
}

std::string from_utf16(const std::string &bytes, bool big_endian)
{
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(bytes[i]); };
  std::u16string units;
  for (std::size_t i = 2; i + 1 < bytes.size(); i += 2)
    units +=
      static_cast<char16_t>(big_endian ? byte(i) << 8 | byte(i + 1) : byte(i + 1) << 8 | byte(i));
  return boost::locale::conv::utf_to_utf<char>(units);
}
} // namespace

std::string read_text_file(const std::string &path)
{
  std::string text = read_bytes(path);
  if (text.compare(0, 3, "\xEF\xBB\xBF") == 0)
    text.erase(0, 3);
  else if (text.compare(0, 2, "\xFF\xFE") == 0 || text.compare(0, 2, "\xFE\xFF") == 0)
    text = from_utf16(text, text[0] == '\xFE');
  if (text.find('\0') != std::string::npos)
    throw InputError(quote(path) + " is not a text file.");
  boost::replace_all(text, "\r\n", "\n");
  boost::replace_all(text, "\r", "\n");
  boost::replace_all(text, "\xC2\xA0", " "); // no-break spaces, which come with pasted text
  return text;
}
} // namespace tgm
