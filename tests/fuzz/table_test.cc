#include "tables.h"

#include "base/text.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace tgm::tables
{
namespace
{
// On the points 0 and 0.5.
DataRequest on_two_points(const std::string &column = "", Use use = Use::field)
{
  return {"f", column, use, Grid({{2, 0, 1}})};
}

TEST(Table, EachSpellingGivesTheSameField)
{
  for (const char *text : {
         "x,u\n0,1.5\n0.5,-2\n",
         "u,x\n-2,0.5\n1.5,0",
         "x;u\r\n0;1,5\r\n;\r\n0,5;-2\r\n",
         "sep=;\nx;u;\n0;1,5;\n0,5;-2;\n",
         "x\tu\n0\t1,5\n0,5\t-2\n",
         "x\t\tu\n0\t\t1.5\n0.5\t\t-2\n",
         "  X [m]   U [V]\n  0.0D0   +1.5D0\n  5.0D-1  \u22122.\n",
         "\"x\",\"u\"\n\"0\",\"1,5\"\n\"0,5\",\"-2\"\n",
         "x, u\n0, 1.5 # first\n\n# between\n0.5, -2\n\x1A",
         "Density against x,,\nRun,5\nRate,10\n,,\nx,u\nm,kg\n0,1.5\n0.5,-2\n",
         "# x,u\n0.000e+00 1.500e+00\n5.000e-01 -2.000e+00\n",
         "# columns: u x\n1.5,0\n-2,0.5\n",
         "# my data\n0 1.5\n0.5 -2\n",
         "Run 5\n0,1.5\n0.5,-2\n",
         ",x,u\n0,0,1.5\n1,0.5,-2\n",
         "x,value,note\n0,1.5,\"a, b\"\n0.5,-2,\n",
         "x,value,note\n0,1.5,\"a\n\n1,2\"\n0.5,-2,5\" pipe\n",
         "\"A title\nx,u\n0,1.5\n0.5,-2\n",
         "Run 12\n1.5\n-2\n",
         "t,5\nvalue\n1.5\n-2\n",
         "x range,0,1\n1.5\n-2\n",
         "x profile\n# u,x\n1.5,0\n-2,0.5\n",
         "x,T\n0,1.5\n0.5,-2\n",
         "x,y\n0,1.5\n0.5,-2\n",
         "u\n1.5\n-2\n",
         "1.5\n-2\n",
       })
    EXPECT_EQ(values_of(read(text, on_two_points())), (Values{1.5, -2})) << text;
}

TEST(Table, ComplexFieldsComeInPairsOrAsNumPyWritesThem)
{
  for (const char *text : {"x,u_im,u_re\n0,2,1\n0.5,-4e-1,3\n",
                           " (0+0j)  (1+2j)\n (5e-01+0e+00j)  (3.0e+00-4.0e-01j)\n"})
    EXPECT_EQ(values_of(read(text, on_two_points())), (Values{1, 2, 3, -0.4})) << text;
  EXPECT_EQ(values_of(read("x,u_re,u_im\n0,1,2\n0.5,3,4\n", on_two_points("u_im"))),
            (Values{2, 4}));
}

TEST(Table, ThousandsMayBeGroupedWhereThatIsUnambiguous)
{
  for (const char *text :
       {"x,u\n0,\"1,234.5\"\n0.5,\"-2,000,000\"\n", "x;u\n0;1.234,5\n0,5;-2.000.000\n",
        "x;u\n0;1\u00a0234,5\n0,5;-2 000 000\n"})
    EXPECT_EQ(values_of(read(text, on_two_points())), (Values{1234.5, -2e6})) << text;
  for (const char *cell : {"1.23,5", "1,234,5", "12 34", "1.234.5", "1234.567,8"})
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "not a number",
                        complaint("x;u\n0;1\n0,5;" + std::string(cell), on_two_points()));
}

TEST(Table, AMatrixHasOneRowPerLineAlongX)
{
  const DataRequest plane{"f", "", Use::field, Grid({{4, 0, 1}, {2, 0, 1}})};
  EXPECT_EQ(values_of(read("1 2 3 4\n5 6 7 8\n", plane)), (Values{1, 2, 3, 4, 5, 6, 7, 8}));
}

TEST(Table, RefusalsNameTheCause)
{
  const std::vector<std::pair<const char *, const char *>> causes = {
    {"x,u\n0,\n0.5,2\n", "line 2, column 'u': The cell is empty"},
    {"x,u\n0,1\n\n,2\n", "line 4, column 'x': The cell is empty"},
    {"x u\n0\n0.5 2\n", "line 2: The row '0' has 1 cell"},
    {"x,u\n0,1\n#N/A,2\n", "'#N/A' is not a number"},
    {"x,u\nn/a,n/a\n0,1\n0.5,2\n", "line 2, column 'x': 'n/a' is not a number"},
    {"x,u\n0,nan\n0.5,2\n", "not finite"},
    {"x,u\n0,1,5\n0,5,2\n", "Decimal commas need semicolons"},
    {"x;u\n0;1.234\n0,5;2\n", "thousands"},
    {"u\n\"1,234\"\n2\n", "thousands"},
    {"x,u\n0,1\n", "1 rows for a grid of 2 points"},
    {"u\n1\n2\n3\n", "no point at its upper corner"},
    {"x,u\n2,1\n2.5,2\n", "x from 2 to 2.5, which does not cover the grid's x from 0 to 1"},
    {"x,u\n0,1\n0,2\n", "line 3: An earlier row has the same coordinates"},
    {"x,u,v\n0,1,1\n0.5,2,2\n", "several columns of values: 'u', 'v'"},
    {"x,u,x\n0,1,1\n0.5,2,2\n", "two columns named 'x'"},
    {"x,y,u\n0,0,1\n0.5,0,2\n", "dimension 1"},
    {"x,u\n", "no rows of numbers"},
    {"PK\3\4", "spreadsheet"}};
  for (const auto &[text, cause] : causes)
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, complaint(text, on_two_points()));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "Did you mean 'dt_u'",
                      complaint("x,u,dt_u\n0,1,1\n0.5,2,2\n", on_two_points("dtt_u")));
}

TEST(Table, SeriesAreFoundByTheirHeaderOrTheirUse)
{
  const DataRequest called = on_two_points("", Use::series);
  for (const char *text : {"t,value\n0,1\n2,5\n", "V,Time (s)\n5,2\n1,0\n", "0 1\n2 5\n"})
    EXPECT_EQ(evaluate(read(text, called), {}, 0.5), 2.) << text;
  const std::vector<std::pair<const char *, const char *>> causes = {
    {"t,value\n0,1\n", "at least 2"},
    {"t,value\n0,1\n1,2\n1,3\n", "time 1 twice"},
    {"t,value\n0,oops\n1,2\n2,3\n", "line 2"},
    {"0,\n1,2\n2,3\n", "line 1, column 2: The cell is empty"},
    {"0 1\n2 2\n1 3\n", "no header"},
    {"index,value\n0,1\n1,2\n", "no column 't'"}};
  for (const auto &[text, cause] : causes)
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, complaint(text, called)) << text;
}

TEST(Table, RandomDialectsAndOrdersGiveTheSameField)
{
  std::mt19937 random(1);
  const Grid grid({{3, -1, 2}, {5, 0, 0.7, Boundary::neumann}});
  for (int trial = 0; trial < 300; ++trial)
  {
    const std::string separator = std::array{",", ";", "\t", " ", ", ", "   ", "|"}[random() % 7];
    const std::string mark = random() % 4 == 0 ? "\"" : "";
    const bool commas = separator[0] != ',' && random() % 2 == 0;
    std::array<std::size_t, 3> order = {0, 1, 2};
    std::shuffle(order.begin(), order.end(), random);
    const auto line = [&](const std::array<std::string, 3> &cells)
    {
      std::vector<std::string> written;
      written.reserve(order.size());
      for (const std::size_t column : order)
      {
        std::string cell = cells[column];
        std::replace(cell.begin(), cell.end(), '.', commas ? ',' : '.');
        written.push_back(cell.insert(0, mark) + mark);
      }
      return join(written, separator) + (random() % 9 == 0 ? "\n\n" : "\n");
    };
    Values values(grid.size());
    std::vector<std::string> rows;
    for (std::size_t k = 0; k < grid.size(); ++k)
    {
      values[k] =
        std::ldexp(std::normal_distribution()(random), static_cast<int>(random() % 80) - 40);
      rows.push_back(line(
        {exact_text(grid.point(k)[0]), rounded_text(grid.point(k)[1]), exact_text(values[k])}));
    }
    std::shuffle(rows.begin(), rows.end(), random);
    const std::string text = std::array{"", "# ", "Run 7\n", "% in 3 steps\n\n"}[random() % 4] +
                             line({"x", "y", "u"}) + join(rows, "");
    EXPECT_EQ(values_of(read(text, {"f", "", Use::field, grid})), values) << text;
  }
}
} // namespace
} // namespace tgm::tables
