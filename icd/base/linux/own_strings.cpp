// The driver's own copy of std::string's members. LLVM would call those in libstdc++, whose allocations do not pass
// through allocation_retry.cpp.
#include <string>

template class std::basic_string<char>;
