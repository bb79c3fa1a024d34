// Since glibc 2.34, a program leaves it to the library to run its constructors. An older library needs to be given a
// function that does, and a newer one still accepts that. Link a program with --wrap=__libc_start_main.

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {

using Constructor = void (*)(int count, char** arguments, char** environment);
[[gnu::visibility("hidden")]] extern const Constructor __init_array_start[];
[[gnu::visibility("hidden")]] extern const Constructor __init_array_end[];

int __real___libc_start_main(void* main, int count, char** arguments, Constructor construct, void* destroy,
                             void* unload, void* stack_end);

int __wrap___libc_start_main(void* main, int count, char** arguments, Constructor /*construct*/, void* destroy,
                             void* unload, void* stack_end) {
  const Constructor construct = [](int word_count, char** words, char** environment) {
    for (const Constructor* next = __init_array_start; next != __init_array_end; ++next)
      (*next)(word_count, words, environment);
  };
  return __real___libc_start_main(main, count, arguments, construct, destroy, unload, stack_end);
}
}
// NOLINTEND(bugprone-reserved-identifier)
