// std::call_once keeps two variables for each thread. MinGW's library has them in GCC's emulated storage, which is
// slow, and code from Clang looks for them in Windows' own. So they are defined here, with the function that reads
// them.
#include <mutex>

// NOLINTBEGIN(bugprone-reserved-identifier, bugprone-std-namespace-modification)
namespace std {

__thread void* __once_callable;
__thread void (*__once_call)();

extern "C" void __once_proxy() { __once_call(); }

}  // namespace std
// NOLINTEND(bugprone-reserved-identifier, bugprone-std-namespace-modification)
