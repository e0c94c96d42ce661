#pragma once

namespace tgm
{
// What an input asks for: one run, or a study of many. Its constructor checks the input and reports
// an overview. That writes no file, and throws InputError.
class Task
{
public:
  virtual ~Task() = default;

  // In place of execute(): tries what is to be resumed, and tells what a run would leave to its
  // estimates. It writes no file either.
  virtual void check() = 0;

  // Throws InputError if what is to be resumed is refused, and RunError after that.
  virtual void execute() = 0;
};
} // namespace tgm
