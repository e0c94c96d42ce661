#include "tables.h"

#include <gtest/gtest.h>

namespace tgm::tables
{
namespace
{
DataRequest series(const std::string &column = "")
{
  return {"f", column, Use::series, Grid({{2, 0, 1}})};
}

// The samples 1.5, 2.5 and 3.5 at these times.
void expect_ramp(const std::string &text, double start, double step, const std::string &column = "")
{
  ASSERT_EQ(complaint(text, series(column)), "accepted") << text;
  for (const double k : {0.25, 1.75})
    EXPECT_NEAR(evaluate(read(text, series(column)), {}, start + k * step).real(), 1.5 + k, 1e-12)
      << text;
}

TEST(Export, TheTimeIsFoundByItsUnitOrALooseName)
{
  for (const std::string head :
       {"x-axis,1\nsecond,Volt\n", "X,CH1,\nSecond,Volt,\n", "Source,CH1\nSecond,Value\n", "s,V\n",
        "Elapsed (s),U (V)\n", "time_s,u\n", "# time_s,u\n", "Seconds,Reading\n", "in s,C1 in V\n",
        "\"t\n(s)\",u\n", "timestamp,u\n",
        "Model,MSO44\nTime base,1ms\nRecord Length,3\nHorizontal Units,s\nTIME,CH1\n",
        "Time,12:30:01\nPoints,3\nTime,Ampl\n", "2024-03-01 10:00:00,7\nRun,5\nt,u\n",
        "***End_of_Header***\nX0,0\nX_Value,Voltage,Comment\n"})
  {
    const std::string text = head + "-1,1.5\n-0.5,2.5\n0,3.5\n";
    expect_ramp(text, -1, 0.5);
    EXPECT_EQ(remarks(text, series()), "") << text;
  }
  expect_ramp("x-axis,1,2\nsecond,Volt,Volt\n-1,9,1.5\n-0.5,9,2.5\n0,9,3.5\n", -1, 0.5, "2");
  expect_ramp("T (K),Elapsed (s)\n1.5,-1\n2.5,-0.5\n3.5,0\n", -1, 0.5);
  expect_ramp("Record Length,3,,-1,1.5,\nSample Interval,0.5,,-0.5,2.5,\n,,,0,3.5,\n", -1, 0.5);
}

TEST(Export, IndexColumnsAreNoValues)
{
  for (const std::string head : {",t,u\n", "Unnamed: 0,t,u\n", "index,t,u\n", ",0,1\n"})
    expect_ramp(head + "0,-1,1.5\n1,-0.5,2.5\n2,0,3.5\n", -1, 0.5);
  expect_ramp(",0,1,2\n0,-1,9,1.5\n1,-0.5,9,2.5\n2,0,9,3.5\n", -1, 0.5, "2");
  EXPECT_EQ(evaluate(read("i,t\n0,0\n1,4\n", series()), {}, 1), 0.25);
  expect_ramp(",0\n-1,1.5\n-0.5,2.5\n0,3.5\n", -1, 0.5);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "several columns",
                      complaint("t,index,loss\n0,1.33,2\n1,1.5,2\n", series()));
  const DataRequest plane{"f", "", Use::field, Grid({{3, 0, 3}, {2, 0, 1}})};
  for (const char *text : {",u\n0,4\n1,5\n2,6\n3,7\n4,8\n5,9\n", "y,0,1,2\n0.5,7,8,9\n0,4,5,6\n",
                           "x,0,0.5\n0,4,7\n1,5,8\n2,6,9\n"})
  {
    EXPECT_EQ(values_of(read(text, plane)), (Values{4, 5, 6, 7, 8, 9})) << text;
    EXPECT_EQ(remarks(text, plane), "") << text;
  }
  const DataRequest wide{"f", "", Use::field, Grid({{4, 0, 1}, {2, 0, 1}})};
  for (const char *text : {"0,1,2,3\n1,1,1,1\n4,5,6,7\n", ",0,1,2,3\n0,1,1,1,1\n1,4,5,6,7\n"})
    EXPECT_EQ(values_of(read(text, wide)), (Values{1, 1, 1, 1, 4, 5, 6, 7})) << text;
}

TEST(Export, TimesMayBeAStartAndAnIncrement)
{
  for (const char *text :
       {"X,CH1,Start,Increment,\nSequence,Volt,-1e0,5e-1\n0,1.5,\n1,2.5,\n2,3.5,\n",
        "Time(s),CH1V,t0 = -1s, tInc = 0.5,\n,1.5,,\n,2.5,,\n,3.5,,\n",
        "Start,-1\nIncrement,0.5\nPoints,3\nVolt\n1.5\n2.5\n3.5\n",
        "Start,Increment\n-1,0.5\nu\n1.5\n2.5\n3.5\n",
        "# t0 = -1 s\n# Sample rate: 0.002 kHz\n1.5\n2.5\n3.5\n",
        "Start time (ms);-1000\nSample interval;500,0;ms\nNo.;U\n1;1,5\n2;2,5\n3;3,5\n",
        "t0 = -1\ndt = 0,5\n1.5\n2.5\n3.5\n"})
  {
    expect_ramp(text, -1, 0.5);
    EXPECT_EQ(remarks(text, series()),
              "Note: The times of 'table' are counted from -1 in steps of 0.5.");
  }
  const std::string rows = "0,1.5\n1,2.5\n2,3.5\n";
  expect_ramp("# dt = 0.5\n" + rows, 0, 1);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "name that column 'index'",
                      remarks("# dt = 0.5\n" + rows, series()));
  expect_ramp("# dt = 0.5\nindex,u\n" + rows, 0, 0.5);
  for (const std::string head : {"dt,1\ndt,2\n", "dt = 1 furlong\n", "t0 = 5\ndt = 1 ms\n"})
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "no column 't'",
                        complaint(head + "u\n1.5\n2.5\n", series()));
}

TEST(Export, ClockTimesCountInSecondsFromTheFirstRow)
{
  expect_ramp(",timestamp,u\n0,2024-02-28 12:00:00,1.5\n1,2024-02-29 12:00:00,2.5\n"
              "2,2024-03-01T14:00:00+02:00,3.5\n",
              0, 86400);
  expect_ramp("date,u\n2023-12-31,1.5\n2024-01-01,2.5\n2024-01-02,3.5\n", 0, 86400);
  expect_ramp("Time;u\n09:59:59,75;1,5\n10:00:00;2,5\n10:00:00,25;3,5\n", 0, 0.25);
  expect_ramp("t,u\n0 days 23:59:00,1.5\n1 days,2.5\n1 days 00:01:00,3.5\n", 0, 60);
  expect_ramp("TOA5,Site,CR1000,77\nTIMESTAMP,RECORD,AirT\nTS,RN,Deg C\n,,Avg\n"
              "\"2024-03-01 00:00:00\",0,1.5\n\"2024-03-01 00:10:00\",1,2.5\n"
              "\"2024-03-01 00:20:00\",2,3.5\n",
              0, 600);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "line 3: The clock goes back",
                      complaint("t,u\n23:59:59,1\n00:00:00,2\n", series()));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "'2023-02-29' is not a time",
                      complaint("t,u\n2023-02-28,1\n2023-02-29,2\n", series()));
}

TEST(Export, AClockOfTwoPartsIsSettledByItsUnitOrAFraction)
{
  const std::string rows = "00:30,1.5\n01:00,2.5\n01:30,3.5\n";
  expect_ramp("t,u\n" + rows, 0, 1800);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "taken for hours", remarks("t,u\n" + rows, series()));
  EXPECT_EQ(remarks("t (hh:mm),u\n" + rows, series()).rfind("Note", 0), 0U);
  expect_ramp("t (mm:ss),u\n" + rows, 0, 30);
  expect_ramp("t,u\n00:59.5,1.5\n01:00,2.5\n01:00.5,3.5\n", 0, 0.5);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "no fraction",
                      complaint("t,u\n01:00,1\n01:00.5,2\n", series()));
}

TEST(Export, PrefixesAreNotConvertedButWarnedOf)
{
  for (const auto &[head, remedy] :
       {std::pair<std::string, std::string>{"Time,A\n(ms),(mV)\n", "0.001*f(1000*t)"},
        {"t [\u00b5s],u\n", "f(1e+06*t)"},
        {"time_ns,u\n", "f(1e+09*t)"},
        {"t/s,p/kPa\n", "1000*f(t)"},
        {"milliseconds,u\n", "f(1000*t)"}})
  {
    const std::string text = head + "-1,1.5\n-0.5,2.5\n0,3.5\n";
    expect_ramp(text, -1, 0.5);
    EXPECT_EQ(remarks(text, series()).rfind("Warning", 0), 0U) << text;
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "write " + remedy, remarks(text, series()));
  }
  for (const std::string unit : {"m", "Pa", "kg", "m/s", "min", "mol", "K", "T"})
    EXPECT_EQ(remarks("t (s),u (" + unit + ")\n0,1\n1,2\n", series()), "") << unit;
}

TEST(Export, ADoubtfulTimeIsRefused)
{
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "may be the time",
                      complaint("a (s),b (s),u\n0,1,2\n1,2,3\n", series("u")));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "not in the order of times",
                      complaint("delay (s),u\n1,0\n3,1\n2,2\n", series()));
  for (const std::string head : {"slowness (s/m),u\n", "load,delay (s)\n"})
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "no column 't'",
                        complaint(head + "0,1\n1,3\n", series()));
  expect_ramp("T,delay (s)\n-1,1.5\n-0.5,2.5\n0,3.5\n", -1, 0.5);
}
} // namespace
} // namespace tgm::tables
