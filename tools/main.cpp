#include "tools/command/command_line.h"

int main(int count, char** arguments) {
  return scoria::tools::run_command_line({arguments + (count > 0 ? 1 : 0), arguments + count});
}
