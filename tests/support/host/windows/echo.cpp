// guest-echo CODE [WORD...] prints each word between angle brackets, and exits with the code.
#include <cstdio>
#include <cstdlib>

int main(int argc, char** argv) {
  for (int index = 2; index < argc; ++index) std::printf("<%s>", argv[index]);
  return argc < 2 ? 1 : static_cast<int>(std::strtoul(argv[1], nullptr, 0));
}
