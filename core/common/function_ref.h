// A reference to a callable, for parameters: it neither owns nor allocates, and must not outlive the callable.
#pragma once

#include <type_traits>
#include <utility>

namespace scoria {

template <typename Signature>
class FunctionRef;

template <typename Result, typename... Args>
class FunctionRef<Result(Args...)> {
 public:
  template <typename Callable>
    requires(!std::is_same_v<std::remove_cvref_t<Callable>, FunctionRef> &&
             std::is_invocable_r_v<Result, Callable&, Args...>)
  FunctionRef(Callable&& callable)  // NOLINT(google-explicit-constructor): lambdas convert at the call
      : callable_(const_cast<void*>(static_cast<const void*>(&callable))), call_([](void* target, Args... args) {
          return static_cast<Result>(
              (*static_cast<std::remove_reference_t<Callable>*>(target))(std::forward<Args>(args)...));
        }) {}

  Result operator()(Args... args) const { return call_(callable_, std::forward<Args>(args)...); }

 private:
  void* callable_;
  Result (*call_)(void*, Args...);
};

}  // namespace scoria
