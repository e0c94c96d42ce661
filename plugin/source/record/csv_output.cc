#include "record/csv_output.h"

#include "record/table_file.h"

#include <algorithm>

namespace tgm
{
namespace
{
class CsvOutput : public Table
{
public:
  CsvOutput(std::filesystem::path path, const std::vector<std::string> &columns, Kind kind)
    : path(std::move(path)), is_live(kind == Kind::live), text(join(columns, ",") + '\n')
  {
  }

  void add(const Row &row) override
  {
    while (is_live && last_time() >= row[0])
      drop_last_row();
    const std::string line = csv_line(row);
    opened().add(line);
    ++n_lines;
    if (!is_live)
      return;
    file->commit();
    text += line;
  }

  std::size_t n_rows() const override { return n_lines - 1; }
  void publish() override { opened().commit(); }

  SavedPart save(bool only_news) override
  {
    const std::size_t first = only_news ? n_saved : 0;
    SavedPart part{first, is_live ? text.substr(first) : opened().read(first)};
    n_saved = first + part.bytes.size();
    return part;
  }

  void restore(const std::string &saved) override
  {
    text = saved;
    n_lines = std::count(text.begin(), text.end(), '\n');
  }

  double last_time() const override
  {
    return n_rows() > 0 ? std::strtod(&text[start_of_last_line()], nullptr) : -HUGE_VAL;
  }

private:
  std::size_t start_of_last_line() const { return text.rfind('\n', text.size() - 2) + 1; }

  void drop_last_row()
  {
    text.resize(start_of_last_line());
    --n_lines;
    n_saved = std::min(n_saved, text.size());
    file.reset();
  }

  TableFile &opened()
  {
    if (!file)
    {
      file.emplace(path, text);
      if (!is_live)
        text = std::string();
    }
    return *file;
  }

  std::filesystem::path path;
  bool is_live;
  // All of it. A table in bulk has it only until its file is opened.
  std::string text;
  std::size_t n_lines = 1;
  std::optional<TableFile> file;
  std::size_t n_saved = 0; // bytes
};
} // namespace

std::string csv_line(const Row &numbers)
{
  std::string line;
  for (const double number : numbers)
    line.append(rounded_text(number, 17)).push_back(',');
  line.back() = '\n';
  return line;
}

std::unique_ptr<Table> make_csv_table(const std::filesystem::path &path,
                                      const std::vector<std::string> &columns, Table::Kind kind)
{
  return std::make_unique<CsvOutput>(path, columns, kind);
}
} // namespace tgm
