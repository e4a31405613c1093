#pragma once

namespace fissura::detail {

#if defined(__x86_64__)

template <class Kernel>
[[gnu::target("avx2"), gnu::flatten]] void run_with_avx2(const Kernel& kernel) {
  kernel();
}

/// Runs a kernel, and all that it inlines, with AVX2 if the processor has it. Nothing is fused or
/// reordered, so the results are the same.
template <class Kernel>
void on_wide_vectors(const Kernel& kernel) {
  if (__builtin_cpu_supports("avx2"))
    run_with_avx2(kernel);
  else
    kernel();
}

#else

template <class Kernel>
void on_wide_vectors(const Kernel& kernel) {
  kernel();
}

#endif

} // namespace fissura::detail
