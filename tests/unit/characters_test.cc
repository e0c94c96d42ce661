#include "base/characters.h"

#include <gtest/gtest.h>

namespace tgm
{
namespace
{
TEST(Characters, AreEncodedAsTheCompilerDoes)
{
  std::string text;
  for (const char32_t character :
       std::u32string(U"a\x7F\u0080\u07FF\u0800\uFFFC\U00010000\U0010FFFF"))
    append_character(text, character);
  EXPECT_EQ(text, "a\x7F\u0080\u07FF\u0800\uFFFC\U00010000\U0010FFFF");
}

TEST(Characters, OtherNumbersAreReplaced)
{
  std::string text;
  for (const char32_t number : {0xD800, 0xDFFF, 0x110000})
    append_character(text, number);
  EXPECT_EQ(text, "\uFFFD\uFFFD\uFFFD");
}
} // namespace
} // namespace tgm
